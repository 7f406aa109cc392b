-- B less A for each hour and location that both price. A location is matched by name or, failing that, by PTID.
WITH renamed AS (
    SELECT b.location AS name_in_b, min(a.location) AS location
    FROM (SELECT DISTINCT location, ptid FROM a) AS a JOIN (SELECT DISTINCT location, ptid FROM b) AS b USING (ptid)
    WHERE a.location NOT IN (SELECT location FROM b) AND b.location NOT IN (SELECT location FROM a)
    GROUP BY b.location
    QUALIFY count(*) OVER (PARTITION BY min(a.location)) = 1
),
other AS (
    SELECT b.* REPLACE (coalesce(renamed.location, b.location) AS location)
    FROM b LEFT JOIN renamed ON name_in_b = b.location
)
SELECT $day::DATE AS day, market, location, interval_start, a.lbmp AS lbmp_a, other.lbmp AS lbmp_b,
    other.lbmp - a.lbmp AS lbmp,
    (other.lbmp - other.losses - other.congestion) - (a.lbmp - a.losses - a.congestion) AS energy,
    other.losses - a.losses AS losses, other.congestion - a.congestion AS congestion
FROM a JOIN other USING (market, location, interval_start)
ORDER BY market, interval_start, location;
