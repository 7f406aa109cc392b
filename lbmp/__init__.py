"""Run an electricity market day as the New York ISO's tariff prescribes."""
