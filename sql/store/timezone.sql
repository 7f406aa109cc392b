-- The market's time zone, from the latest run that recorded one, else from an import. An empty day has none.
SELECT coalesce(arg_max(settings ->> '$.timezone', run_id), (SELECT max(timezone) FROM lineage.imports), 'UTC')
FROM lineage.runs
WHERE json_valid(settings);
