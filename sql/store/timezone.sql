-- The market's time zone, from the latest run that recorded one. A day in which nothing has run has none.
SELECT coalesce(arg_max(settings ->> '$.timezone', run_id), 'UTC')
FROM lineage.runs
WHERE json_valid(settings);
