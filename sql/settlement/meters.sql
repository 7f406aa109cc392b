-- One series for each meter, with no overlaps: the billing meter where there is one, else RTD's reading.
-- A resource's meter has a blank zone.
WITH billed AS (
    SELECT coalesce(resource, lse) AS meter, coalesce(zone, '') AS zone, interval_start, interval_end, mw
    FROM billing_meters
),
readings AS (
    SELECT resource AS meter, '' AS zone, interval_start, interval_end, mw FROM meter_readings
),
edges AS (
    SELECT DISTINCT meter, zone, unnest([interval_start, interval_end]) AS edge FROM (FROM billed UNION ALL FROM readings)
),
pieces AS (
    SELECT meter, zone, edge, lead(edge) OVER (PARTITION BY meter, zone ORDER BY edge) AS next_edge FROM edges
)
SELECT pieces.meter, pieces.zone, edge AS interval_start, next_edge AS interval_end,
    CASE WHEN edge < billed.interval_end THEN billed.mw ELSE readings.mw END AS mw
FROM pieces
ASOF LEFT JOIN billed ON pieces.meter = billed.meter AND pieces.zone = billed.zone AND edge >= billed.interval_start
ASOF LEFT JOIN readings
    ON pieces.meter = readings.meter AND pieces.zone = readings.zone AND edge >= readings.interval_start
WHERE edge < billed.interval_end OR edge < readings.interval_end;
