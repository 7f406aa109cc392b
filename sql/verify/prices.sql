-- Posted prices that differ from the current runs', and revisions that differ from the run that made them.
WITH
current_prices AS (FROM made SEMI JOIN lineage.current_runs USING (run_id)),
now_posted AS (
    SELECT market, location_kind, location, interval_start, 'posted' AS what,
        [posted.lbmp, posted.energy, posted.losses, posted.congestion] AS stored,
        [made.lbmp, made.energy, made.losses, made.congestion] AS expected
    FROM (SELECT *, count(*) OVER (PARTITION BY market, location_kind, location, interval_start) AS copies
          FROM posted_prices WHERE source <> 'imported') AS posted
    FULL JOIN current_prices AS made USING (market, location_kind, location, interval_start, interval_end)
    WHERE stored IS DISTINCT FROM expected OR copies > 1 OR posted.ptid IS DISTINCT FROM made.ptid
),
revised AS (
    SELECT market, location_kind, location, interval_start, 'revision ' || revision AS what,
        [old.lbmp, old.energy, old.losses, old.congestion] AS stored,
        [made.lbmp, made.energy, made.losses, made.congestion] AS expected
    FROM (FROM posting.revisions WHERE source <> 'imported') AS old
    LEFT JOIN made USING (run_id, market, location_kind, location, interval_start)
    WHERE stored IS DISTINCT FROM expected
        OR made.lbmp IS NOT NULL AND (old.ptid, old.interval_end) IS DISTINCT FROM (made.ptid, made.interval_end)
),
erased AS (
    SELECT market, location_kind, location, interval_start, 'as run ' || run_id || ' posted it' AS what,
        NULL AS stored, [lbmp, energy, losses, congestion] AS expected
    FROM made SEMI JOIN lineage.pointers USING (run_id)
    ANTI JOIN posting.revisions USING (market, location_kind, location, interval_start, lbmp, energy, losses, congestion)
)
SELECT market, location_kind, location, strftime(timezone($timezone, interval_start), '%H:%M:%S'), what,
    coalesce(stored::VARCHAR, 'missing'), expected::VARCHAR
FROM (FROM now_posted UNION ALL FROM revised UNION ALL FROM erased)
QUALIFY row_number() OVER (PARTITION BY market, location_kind, location, interval_start ORDER BY what = 'posted' DESC, what) = 1
ORDER BY market, interval_start, location_kind, location;
