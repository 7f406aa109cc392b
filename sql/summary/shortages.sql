-- The intervals in which a market could not balance.
WITH timed AS (
    SELECT *, (epoch(interval_end) - epoch(interval_start)) / 3600 AS hours FROM shortages
)
SELECT
    market,
    count(*) AS intervals,
    min(interval_start) AS first_start,
    max(interval_end) AS last_end,
    sum(unserved_mw * hours)::DOUBLE AS unserved_mwh,
    sum(excess_mw * hours)::DOUBLE AS excess_mwh
FROM timed
GROUP BY market
ORDER BY market;
