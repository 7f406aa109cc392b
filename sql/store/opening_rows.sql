-- The state that the day opened with, as text to compare with closing_rows.
SELECT market, COLUMNS(* EXCLUDE (run_id, market))::VARCHAR
FROM inputs.opening_state
WHERE run_id IN (
    SELECT stored_run_id FROM lineage.run_outputs JOIN lineage.current_runs USING (run_id)
    WHERE stage = 'inputs' AND table_name = 'opening_state'
);
