-- How far a day has got. It is settled if it is closed on all that it has posted, and nothing has stopped since.
WITH current_runs AS (
    SELECT stage, run_id FROM lineage.current_runs
), current_outputs AS (
    SELECT stage AS source_stage, table_name, content_hash FROM lineage.run_outputs JOIN current_runs USING (run_id)
), closing_inputs AS (
    SELECT stage, source_stage, table_name, content_hash FROM lineage.run_inputs JOIN current_runs USING (run_id)
    WHERE stage IN ('check', 'close') AND source_stage <> 'inputs'
)
SELECT
    EXISTS (FROM current_runs WHERE stage = 'post_day_ahead') AS day_ahead,
    (
        SELECT epoch(max(window_end)) FROM lineage.runs
        WHERE run_id IN (SELECT run_id FROM lineage.published_runs WHERE market = 'RT')
    ) AS real_time_to,
    EXISTS (FROM current_runs WHERE stage = 'close')
    AND NOT EXISTS (FROM closing_inputs ANTI JOIN current_outputs USING (source_stage, table_name, content_hash))
    AND NOT EXISTS (
        FROM lineage.published_runs
        WHERE market = 'RT' AND stage NOT IN (SELECT source_stage FROM closing_inputs WHERE stage = 'check')
    )
    AND NOT EXISTS (FROM lineage.open_runs) AS settled;
