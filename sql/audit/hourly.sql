-- Published hourly prices against the time-weighted intervals. NYISO weights unrounded prices, so it gets a cent.
WITH compared AS (
    SELECT hourly.*,
        unnest(['LBMP', 'losses component', 'congestion component']) AS part,
        unnest([hourly.lbmp, hourly.losses, hourly.congestion]) AS found,
        unnest([weighted.lbmp, weighted.losses, weighted.congestion]) AS expected
    FROM hourly JOIN weighted USING (location_kind, location, interval_start)
)
SELECT 'hourly' AS "check", market, 'hourly' AS series, location_kind, location, interval_start, interval_end,
    found, expected, format('the hourly {} is not the time-weighted mean of its intervals', part) AS detail,
    source_file, source_row
FROM compared
WHERE abs(found - expected) > if(source = 'imported', 0.01, 0);
