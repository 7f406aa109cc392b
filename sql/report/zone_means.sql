-- Each zone's hourly prices over the day.
SELECT
    market,
    location,
    to_the_cent(avg(lbmp)),
    to_the_cent(avg(energy)),
    to_the_cent(avg(losses)),
    to_the_cent(avg(congestion)),
    max(lbmp)
FROM hourly_prices
WHERE location_kind = 'zone'
GROUP BY market, location;
