-- The tables that real time took from the day before, under the names that they had there.
SELECT table_name[len('opening_') + 1:], content_hash
FROM lineage.run_outputs JOIN lineage.current_runs USING (run_id)
WHERE stage = 'inputs' AND starts_with(table_name, 'opening_') AND table_name != 'opening_state';
