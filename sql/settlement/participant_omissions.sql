-- How many hours at each location a participant's bill leaves out, and why.
WITH needed AS (
    SELECT market, unnest([place, source_place]) AS place, hour_start FROM positions
    UNION SELECT 'RT', place, hour_start FROM positions WHERE starts_with(kind, 'virtual')
),
omitted AS (
    SELECT market, place, hour_start, 'the store has no price for the whole hour' AS cause
    FROM needed
    ANTI JOIN (SELECT market, location AS place, interval_start AS hour_start FROM amounts)
        USING (market, place, hour_start)
    UNION SELECT 'RT', place, hour_start, 'there is no meter reading' FROM unmetered
)
SELECT market, location, count(*) AS hours, cause
FROM omitted JOIN places USING (place)
GROUP BY market, place, location, cause
ORDER BY ALL;
