-- The case and tariff behind the posted prices, else those of the latest attempt. An imported day has no row.
SELECT settings ->> '$.name', settings ->> '$.tariff'
FROM lineage.runs
WHERE json_valid(settings)
ORDER BY run_id IN (SELECT run_id FROM lineage.current_runs WHERE stage = 'post_day_ahead') DESC, run_id DESC
LIMIT 1;
