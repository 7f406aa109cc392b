SELECT source_file, source_row
FROM imported_hourly_prices
WHERE market = $market AND location_kind = $kind AND location = $location
    AND epoch_us(interval_start) <= $at_us AND epoch_us(interval_end) > $at_us;
