-- For each market that has been posted up to midnight, the run that holds its closing state.
SELECT market, fingerprint
FROM lineage.published_runs
JOIN lineage.runs USING (run_id)
JOIN lineage.run_outputs USING (run_id)
WHERE table_name = 'closing_state' AND window_end = $midnight AND (market = 'RT' OR runs.stage = 'pass_6');
