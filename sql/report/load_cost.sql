-- Each market's load, and its value at that market's zonal prices.
WITH loads AS (
    SELECT market, location, interval_start, -mw * (epoch(interval_end) - epoch(interval_start)) / 3600 AS mwh
    FROM bid_schedules
    WHERE kind = 'load' AND location_kind = 'zone'
)
SELECT market, sum(mwh), sum(mwh * lbmp::DOUBLE)
FROM loads JOIN posted_prices USING (market, location, interval_start)
WHERE location_kind = 'zone'
GROUP BY market
HAVING sum(mwh) > 0;
