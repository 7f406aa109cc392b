-- What a scarcity rule's floor at a zone or a proxy adds to the mean of its buses' congestion.
WITH places AS (
    SELECT DISTINCT number, solve, if(proxy IS NULL, location_kind, 'proxy') AS location_kind,
        coalesce(proxy, location) AS location
    FROM weights JOIN wanted USING (number)
)
SELECT number, congestion, to_the_cent(congestion)
FROM places JOIN solves USING (solve)
JOIN results.scarcity_floors USING (run_id, pass_name, interval_start, location_kind, location);
