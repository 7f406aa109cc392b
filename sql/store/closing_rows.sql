-- The state in which each market that is posted up to midnight ends the day, as text.
WITH closing AS (
    SELECT run_id
    FROM lineage.published_runs JOIN lineage.runs USING (run_id)
    WHERE (market = 'RT' OR runs.stage = 'pass_6')
        AND window_end = (SELECT max(window_end) FROM lineage.runs WHERE stage = 'post_day_ahead')
)
SELECT market, COLUMNS(* EXCLUDE (run_id, market))::VARCHAR
FROM results.closing_state
WHERE run_id IN (SELECT run_id FROM closing);
