-- The hourly real-time prices that were published in their own right: a computed day's, or NYISO's hourly files.
SELECT market, location_kind, location, ptid, interval_start, interval_end, lbmp, energy, losses, congestion,
    'imported' AS source, source_file, source_row
FROM imported_hourly_prices
UNION ALL
SELECT market, location_kind, location, ptid, interval_start, interval_end, lbmp, energy, losses, congestion,
    source, NULL, NULL
FROM hourly_prices
WHERE market = 'RT' AND source = 'computed';
