"""Shift factors, monitored limits and losses (17.1.1)."""
