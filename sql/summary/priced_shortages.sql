-- A line for each thing of which a market has been short. These columns exist once a pass has run.
WITH short AS (
    SELECT market, 'load went unserved' AS what FROM shortages WHERE unserved_mw >= 0.001
    UNION
    SELECT market, 'supply exceeded load' FROM shortages WHERE excess_mw >= 0.001
    UNION
    SELECT market, 'the requirement ' || requirement || ' was not met'
    FROM results.requirement_results JOIN lineage.published_runs USING (run_id)
    WHERE pass_name IN ('pass_5', 'pricing') AND shortage_mw >= 0.001
    UNION
    SELECT market, facility || ' was overloaded'
    FROM results.binding_constraints JOIN lineage.published_runs USING (run_id)
    WHERE pass_name IN ('pass_5', 'pricing') AND shortage_mw >= 0.001
)
SELECT market || ': ' || what FROM short ORDER BY ALL;
