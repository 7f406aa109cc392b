-- An hourly file's price stands only where the location has no interval price in that hour.
WITH priced AS (
    SELECT DISTINCT market, location_kind, location, hour_start AS interval_start
    FROM prices JOIN spans USING (market, interval_start, interval_end)
)
FROM weighted
UNION ALL
SELECT market, location_kind, location, ptid, interval_start, interval_end, lbmp, energy, losses, congestion
FROM posted ANTI JOIN priced USING (market, location_kind, location, interval_start)
ORDER BY ALL;
