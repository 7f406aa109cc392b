-- The constraints that bound, the costliest first.
SELECT market, facility, contingency, count(*) AS intervals, max(shadow_price)::DOUBLE AS highest_shadow_price
FROM shadow_prices
GROUP BY market, facility, contingency
ORDER BY market, sum(shadow_price) DESC, facility, contingency;
