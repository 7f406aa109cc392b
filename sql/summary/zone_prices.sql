-- Each zone's mean and extreme hourly price in each market.
SELECT
    market,
    location AS zone,
    to_the_cent(avg(lbmp))::DOUBLE AS mean,
    min(lbmp)::DOUBLE AS lowest,
    max(lbmp)::DOUBLE AS highest,
    to_the_cent(avg(losses))::DOUBLE AS mean_losses,
    to_the_cent(avg(congestion))::DOUBLE AS mean_congestion
FROM hourly_prices
WHERE location_kind = 'zone'
GROUP BY market, location
ORDER BY market, min(ptid), location;
