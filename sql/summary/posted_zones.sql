-- Each zone's posted prices so far. Unlike hourly prices, they need no settlement.
SELECT
    market,
    location AS zone,
    count(*) AS intervals,
    to_the_cent(weighted_avg(lbmp::DOUBLE, epoch(interval_end) - epoch(interval_start))) AS mean,
    min(lbmp) AS lowest,
    max(lbmp) AS highest
FROM posted_prices
WHERE location_kind = 'zone'
GROUP BY ALL
ORDER BY market, zone;
