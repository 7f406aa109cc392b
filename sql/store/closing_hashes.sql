-- The tables of the last real-time window that is posted.
SELECT table_name, content_hash
FROM lineage.run_outputs
WHERE run_id = (
    SELECT arg_max(run_id, window_end) FROM lineage.published_runs JOIN lineage.runs USING (run_id) WHERE market = 'RT'
);
