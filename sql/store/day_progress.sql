-- How far a day has got. It is settled if settlement follows its last posting and nothing has failed since.
WITH current_runs AS (
    SELECT stage, run_id FROM stage_runs WHERE is_current
)
SELECT
    EXISTS (FROM current_runs WHERE stage = 'post_day_ahead') AS day_ahead,
    (
        SELECT epoch(max(interval_end)) FROM posted_prices WHERE market = 'RT' AND source = 'computed'
    ) AS real_time_to,
    coalesce(
        (SELECT run_id FROM current_runs WHERE stage = 'residual_losses')
        > (SELECT max(run_id) FROM lineage.published_runs WHERE market = 'RT')
        AND (SELECT arg_max(status, run_id) FROM stage_runs) = 'finished',
        false
    ) AS settled;
