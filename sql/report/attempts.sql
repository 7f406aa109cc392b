-- Every attempt at a stage, with the stages that it read.
WITH sources AS (
    SELECT run_id, list(DISTINCT source_stage) AS stages FROM lineage.run_inputs GROUP BY run_id
)
SELECT run_id, stage, status, is_current, started_at, epoch(finished_at) - epoch(started_at), solver_status, error,
    coalesce(stages, [])
FROM stage_runs LEFT JOIN sources USING (run_id)
ORDER BY run_id;
