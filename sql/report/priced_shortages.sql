-- The shortages that a demand curve priced. These columns exist once a pass has run.
INSERT INTO events
SELECT 'reserve', market, requirement, interval_start, interval_end, shortage_mw
FROM results.requirement_results JOIN lineage.published_runs USING (run_id)
WHERE pass_name IN ('pass_5', 'pricing') AND shortage_mw >= 0.001
UNION ALL
SELECT 'overload', market, facility, interval_start, interval_end, shortage_mw
FROM results.binding_constraints JOIN lineage.published_runs USING (run_id)
WHERE pass_name IN ('pass_5', 'pricing') AND shortage_mw >= 0.001;
