-- Time in the day that a location's prices miss or cover twice. A fault that every location shares is listed once.
WITH bounds AS (
    SELECT min(hour_start) AS day_start, max(hour_end) AS day_end FROM hours
),
-- A zone that one series prices belongs in every series that prices zones. Generators come in files of any scope.
members AS (
    SELECT market, series, location_kind, location FROM published
    UNION
    SELECT market, series, 'zone', location
    FROM (SELECT DISTINCT market, series FROM published WHERE location_kind = 'zone'),
        (SELECT DISTINCT location FROM published WHERE location_kind = 'zone')
),
closed AS (
    SELECT market, series, location_kind, location, interval_start, interval_end FROM published
    UNION ALL SELECT market, series, location_kind, location, day_end, day_end FROM members, bounds
),
ordered AS (
    SELECT *, coalesce(max(interval_end) OVER (
        PARTITION BY series, location_kind, location ORDER BY interval_start, interval_end
        ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    ), day_start) AS reached
    FROM closed, bounds
),
faults AS (
    SELECT market, series, location_kind, location,
        least(reached, interval_start) AS opens, greatest(least(reached, interval_end), interval_start) AS closes,
        CASE
            WHEN reached > interval_start THEN 'two prices cover this time'
            WHEN interval_start = day_end AND reached > day_start THEN 'no price: the day is unfinished'
            ELSE 'no price'
        END AS detail
    FROM ordered
    WHERE reached <> interval_start AND (reached < interval_start OR interval_start < day_end)
),
counted AS (
    SELECT *, count(*) OVER (PARTITION BY series, opens, closes, detail) = locations AND locations > 1 AS everywhere
    FROM faults JOIN (SELECT series, count(*) AS locations FROM members GROUP BY series) USING (series)
),
-- A stamp marks an interval's end, so one lost row can also show as a longer interval than the other locations have.
stretched AS (
    SELECT own.market, own.series, own.location_kind, own.location, own.interval_start, max(edge) AS last_edge
    FROM published AS own
    JOIN (SELECT DISTINCT series, location_kind, interval_end AS edge FROM published) AS edges
        ON own.series = edges.series AND own.location_kind = edges.location_kind
        AND edge > own.interval_start AND edge < own.interval_end
    GROUP BY ALL
)
SELECT DISTINCT 'gap' AS "check", market, series,
    if(everywhere, NULL, location_kind) AS location_kind, if(everywhere, NULL, location) AS location,
    opens AS interval_start, closes AS interval_end, detail || if(everywhere, ' (every location)', '') AS detail
FROM counted
UNION ALL
SELECT 'gap', market, series, location_kind, location, interval_start, last_edge,
    'no price of its own, though other locations have one'
FROM stretched;
