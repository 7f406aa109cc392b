-- Posted prices that differ from the recomputed ones, and earlier revisions that differ from the run that made them.
WITH now_posted AS (
    SELECT market, location_kind, location, interval_start, 'posted' AS what,
        [posted.lbmp, posted.energy, posted.losses, posted.congestion] AS stored,
        [recomputed.lbmp, recomputed.energy, recomputed.losses, recomputed.congestion] AS expected
    FROM (SELECT *, count(*) OVER (PARTITION BY market, location_kind, location, interval_start) AS copies
          FROM posted_prices) AS posted
    FULL JOIN recomputed USING (market, location_kind, location, interval_start, interval_end)
    WHERE stored IS DISTINCT FROM expected OR copies > 1 OR posted.ptid IS DISTINCT FROM recomputed.ptid
),
superseded AS (
    SELECT market, location_kind, location, interval_start, 'revision ' || revision AS what,
        [old.lbmp, old.energy, old.losses, old.congestion] AS stored,
        [made.lbmp, made.energy, made.losses, made.congestion] AS expected
    FROM (FROM posting.revisions EXCEPT ALL FROM posting.latest_revisions) AS old
    LEFT JOIN results.prices AS made USING (run_id, market, location_kind, location, interval_start)
    WHERE stored IS DISTINCT FROM expected
)
SELECT market, location_kind, location, strftime(timezone($timezone, interval_start), '%H:%M:%S'), what,
    stored::VARCHAR, expected::VARCHAR
FROM (FROM now_posted UNION ALL FROM superseded)
ORDER BY market, interval_start, location_kind, location;
