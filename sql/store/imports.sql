-- Each series that a day has imported, its files, and for real-time prices the time that they reach.
WITH real_time AS (
    SELECT epoch(max(interval_end)) AS reach
    FROM (SELECT market, interval_end FROM posted_prices UNION ALL SELECT market, interval_end FROM hourly_prices)
    WHERE market = 'RT'
), named AS (
    SELECT *, CASE market WHEN 'DA' THEN series || '_day_ahead' WHEN 'RT' THEN 'rt_' || series ELSE series END AS stage
    FROM lineage.imports
)
SELECT stage, any_value(market), string_agg(source_file, ', ' ORDER BY run_id),
    CASE WHEN stage = (SELECT max(stage) FROM named WHERE stage IN ('rt_hourly', 'rt_prices')) THEN max(reach) END,
    max(timezone)
FROM named, real_time
GROUP BY stage
ORDER BY stage;
