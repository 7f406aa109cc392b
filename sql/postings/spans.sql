-- The part of each interval that lies in each hour. Locations from different files may have different intervals,
-- so whether an hour is whole is left to be judged location by location.
SELECT market, interval_start, interval_end, hour_start, hour_end,
    epoch_us(least(interval_end, hour_end)) - epoch_us(greatest(interval_start, hour_start)) AS microseconds
FROM (SELECT DISTINCT market, interval_start, interval_end FROM prices)
JOIN hours ON interval_start < hour_end AND interval_end > hour_start;
