-- The current day-ahead tables that differ from those which the current posting read.
WITH posted AS (
    SELECT source_stage AS stage, table_name, content_hash
    FROM lineage.run_inputs JOIN lineage.current_runs USING (run_id)
    WHERE current_runs.stage = 'post_day_ahead' AND source_stage <> 'inputs'
)
SELECT * FROM posted
EXCEPT
SELECT stage, table_name, content_hash FROM lineage.run_outputs JOIN lineage.current_runs USING (run_id);
