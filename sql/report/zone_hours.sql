-- Every hourly zonal price, after the file and row that it would have been imported from whole.
SELECT whole.source_file, whole.source_row, market, location_kind, location, hours.ptid, interval_start,
    hours.interval_end, hours.lbmp, hours.energy, hours.losses, hours.congestion, NULL, hours.source
FROM hourly_prices AS hours
LEFT JOIN imported_hourly_prices AS whole USING (market, location_kind, location, interval_start)
WHERE location_kind = 'zone'
ORDER BY market, location, interval_start;
