-- Each stage's current run, any attempt that is still open, and the stages whose results it no longer reflects.
WITH current_outputs AS (
    SELECT stage AS source_stage, table_name, content_hash FROM lineage.run_outputs JOIN lineage.current_runs USING (run_id)
), outdated AS (
    SELECT stage, source_stage
    FROM lineage.run_inputs JOIN lineage.current_runs USING (run_id)
    ANTI JOIN current_outputs USING (source_stage, table_name, content_hash)
    WHERE source_stage <> 'inputs'
    UNION
    -- Settlement has to cover every posted interval.
    SELECT settled.stage, posted.stage
    FROM lineage.current_runs AS settled, lineage.published_runs AS posted
    WHERE settled.stage IN ('hourly_prices', 'loss_settlement', 'residual_losses', 'supplemental_payments')
        AND posted.market = 'RT'
        AND (settled.run_id, posted.stage) NOT IN (SELECT (run_id, source_stage) FROM lineage.run_inputs)
), stages AS (
    SELECT stage, min(run_id) AS first_run_id FROM lineage.runs
    WHERE stage IN (SELECT stage FROM lineage.current_runs UNION SELECT stage FROM lineage.open_runs)
    GROUP BY stage
),
-- A file of format 1 has no kinds, and is read as it stands.
runs AS (FROM lineage.runs UNION ALL BY NAME SELECT NULL::VARCHAR AS kind WHERE false)
SELECT stages.stage, latest.kind, latest.run_id, done.run_id IS NOT NULL AS is_current, epoch(done.window_end) AS window_end,
    CASE WHEN open_runs.run_id IS NOT NULL THEN latest.status END AS open_status, latest.error,
    (SELECT list(source_stage ORDER BY source_stage) FROM outdated WHERE outdated.stage = stages.stage) AS changed,
    latest.invocation, latest.settings
FROM stages
LEFT JOIN lineage.current_runs ON current_runs.stage = stages.stage
LEFT JOIN lineage.open_runs ON open_runs.stage = stages.stage
LEFT JOIN lineage.runs AS done ON done.run_id = current_runs.run_id
JOIN runs AS latest ON latest.run_id = coalesce(open_runs.run_id, current_runs.run_id)
ORDER BY first_run_id;
