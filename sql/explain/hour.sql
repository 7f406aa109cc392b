SELECT market, location_kind, location, ptid, interval_start, interval_end, lbmp, energy, losses, congestion, NULL, source
FROM hourly_prices
WHERE market = $market AND location_kind = $kind AND location = $location
    AND epoch_us(interval_start) <= $at_us AND epoch_us(interval_end) > $at_us;
