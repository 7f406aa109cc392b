-- Each kind's net injection in every interval, and the load as a positive figure. A kind that stays at zero is left out.
WITH netted AS (
    SELECT market, kind, interval_start, interval_end, round(sum(if(kind = 'load', -mw, mw)), 2) AS mw
    FROM results.final_schedules JOIN lineage.published_runs USING (run_id)
    GROUP BY market, kind, interval_start, interval_end
), filled AS (
    SELECT market, kind, epoch(interval_start) - $day_start AS starts, epoch(interval_end) - $day_start AS ends,
        coalesce(mw, 0) AS mw
    FROM (SELECT DISTINCT market, interval_start, interval_end FROM netted) AS intervals
    JOIN (SELECT DISTINCT market, kind FROM netted WHERE mw <> 0) AS kinds USING (market)
    LEFT JOIN netted USING (market, kind, interval_start, interval_end)
)
SELECT market, kind, list(starts::BIGINT ORDER BY starts), list(ends::BIGINT ORDER BY starts), list(mw ORDER BY starts)
FROM filled
GROUP BY market, kind
ORDER BY market, kind;
