-- The part of each priced interval that lies in each hour, for the hours that a market has priced in full.
WITH intervals AS (
    SELECT DISTINCT market, interval_start, interval_end FROM prices
),
shared_time AS (
    SELECT market, interval_start, interval_end, hour_start, hour_end,
        epoch_us(least(interval_end, hour_end)) - epoch_us(greatest(interval_start, hour_start)) AS microseconds
    FROM intervals JOIN hours ON interval_start < hour_end AND interval_end > hour_start
)
SELECT * FROM shared_time
QUALIFY sum(microseconds) OVER (PARTITION BY market, hour_start) = epoch_us(hour_end) - epoch_us(hour_start);
