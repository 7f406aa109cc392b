-- Each zone's mean and extreme hourly price in each market.
SELECT
    market,
    location AS zone,
    round(avg(lbmp), 2) AS mean,
    min(lbmp)::DOUBLE AS lowest,
    max(lbmp)::DOUBLE AS highest,
    round(avg(losses), 2) AS mean_losses,
    round(avg(congestion), 2) AS mean_congestion
FROM hourly_prices
WHERE location_kind = 'zone'
GROUP BY market, location
ORDER BY market, min(ptid), location;
