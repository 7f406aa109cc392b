-- The time over which each Special Case Resource is guaranteed its Minimum Payment Nomination.
-- Rows that follow on from each other are one call. A call of under four hours has its last rows carried on to four,
-- or to the resource's next call, so that no time is paid for twice.
WITH called AS (
    SELECT coalesce(provider, format('{} at ${}', zone, price)) AS resource, coalesce(provider, zone) AS party,
        zone, mw, price, interval_start, interval_end
    FROM demand_response_calls
    WHERE program = 'scr' AND price IS NOT NULL AND mw > 0
),
marked AS (
    SELECT *, coalesce(interval_start > max(interval_end) OVER (
        PARTITION BY resource, zone ORDER BY interval_start, interval_end
        ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    ), true) AS begins_call
    FROM called
),
numbered AS (
    SELECT *, max(interval_start) FILTER (begins_call) OVER (PARTITION BY resource, zone ORDER BY interval_start) AS began
    FROM marked
),
calls AS (
    SELECT resource, zone, began, max(interval_end) AS ended,
        lead(began) OVER (PARTITION BY resource, zone ORDER BY began) AS next_began
    FROM numbered
    GROUP BY resource, zone, began
)
SELECT resource, party, zone, mw, price, interval_start AS guaranteed_from,
    if(interval_end = ended, greatest(ended, least(began + INTERVAL 4 HOUR, next_began)), interval_end) AS guaranteed_to
FROM numbered JOIN calls USING (resource, zone, began)
ORDER BY ALL;
