-- Where the current snapshot's list of corrections is kept. A day that has had none may lack the table.
SELECT stored_run_id
FROM lineage.run_outputs JOIN lineage.current_runs USING (run_id)
WHERE stage = 'inputs' AND table_name = 'corrections' AND row_count > 0;
