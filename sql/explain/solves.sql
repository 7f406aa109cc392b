-- The pricing solve behind each wanted interval. `stored` gives, for each table of the snapshot that the solve
-- read, the run whose rows hold it.
CREATE OR REPLACE TEMP TABLE solves AS
WITH intervals AS (
    SELECT DISTINCT market, interval_start FROM wanted WHERE source = 'computed'
),
snapshots AS (
    SELECT run_id AS snapshot_run_id, map(list(table_name), list(stored_run_id)) AS stored
    FROM lineage.run_outputs
    WHERE schema_name = 'inputs'
    GROUP BY run_id
)
SELECT row_number() OVER (ORDER BY market, interval_start) AS solve,
    market, interval_start, interval_end, run_id, pass_name, stored
FROM results.balance
JOIN lineage.published_runs USING (run_id)
JOIN intervals USING (market, interval_start)
JOIN lineage.runs USING (run_id)
JOIN snapshots USING (snapshot_run_id)
WHERE pass_name IN ('pass_5', 'pricing');

-- Each wanted location as weights on buses: a zone's are its load weights (17.1.5), an external zone's its proxy's.
CREATE OR REPLACE TEMP TABLE weights AS
WITH placed AS (
    SELECT number, location_kind, location, solves.*
    FROM wanted JOIN solves USING (market, interval_start)
    WHERE source = 'computed'
),
members AS (
    SELECT number, solve, location AS bus, NULL::VARCHAR AS proxy, 1.0::DOUBLE AS share
    FROM placed WHERE location_kind = 'bus'
    UNION ALL
    SELECT number, solve, bus, NULL, 1
    FROM placed JOIN inputs.resources ON resources.run_id = stored['resources'] AND resource = location
    WHERE location_kind = 'generator'
    UNION ALL
    SELECT number, solve, bus, NULL, NULL
    FROM placed JOIN inputs.buses ON buses.run_id = stored['buses'] AND zone = location
    WHERE location_kind = 'zone'
    UNION ALL
    SELECT number, solve, spread.bus, spread.proxy, spread.weight
    FROM placed JOIN inputs.proxy_buses ON proxy_buses.run_id = stored['proxy_buses']
    JOIN results.proxy_weights AS spread ON spread.run_id = placed.run_id AND spread.proxy = proxy_buses.proxy
    WHERE (location_kind = 'proxy' AND spread.proxy = location) OR (location_kind = 'zone' AND external_zone = location)
)
SELECT number, solve, bus, proxy, coalesce(share, load_weight) AS weight, energy, losses, congestion, delivery_factor,
    scarcity_congestion
FROM members JOIN solves USING (solve) JOIN results.bus_prices USING (run_id, pass_name, interval_start, bus)
WHERE weight > 0;
