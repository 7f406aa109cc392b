-- Every posted zonal price.
SELECT market, location_kind, location, interval_start
FROM posted_prices
WHERE location_kind = 'zone'
ORDER BY market, location, interval_start;
