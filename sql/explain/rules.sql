SELECT solve, rule, detail FROM solves JOIN results.applied_rules USING (run_id, pass_name, interval_start) ORDER BY ALL;
