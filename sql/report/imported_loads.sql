-- Posted load summed over the zones. An interval that lacks one of them is a gap, since its sum would mislead.
WITH totals AS (
    SELECT kind, epoch(interval_start) - $day_start AS starts, epoch(interval_end) - $day_start AS ends,
        round(sum(mw), 2) AS mw, count(*) AS zones
    FROM imported_loads
    GROUP BY kind, interval_start, interval_end
), whole AS (
    FROM totals QUALIFY zones = max(zones) OVER (PARTITION BY kind)
)
SELECT if(starts_with(kind, 'actual'), 'RT', 'DA') AS market, kind,
    list(starts::BIGINT ORDER BY starts), list(ends::BIGINT ORDER BY starts), list(mw ORDER BY starts)
FROM whole
GROUP BY kind
ORDER BY market, kind;
