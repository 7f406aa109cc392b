-- Each zone's hourly prices over the day.
SELECT market, location, round(avg(lbmp), 2), round(avg(energy), 2), round(avg(losses), 2), round(avg(congestion), 2),
    max(lbmp)
FROM hourly_prices
WHERE location_kind = 'zone'
GROUP BY market, location;
