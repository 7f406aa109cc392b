-- The rows of the case behind each solve's marginal steps, binding branches and load, from the snapshot that it read.
WITH marginal AS (
    SELECT * FROM marginal_steps JOIN solves USING (solve)
),
-- A bilateral's price is a bid at the border or, where the tariff has Decremental Bids, for its generator.
contracts AS (
    SELECT solve, marginal.resource, bilateral, bilaterals.mw, price, source_file, source_row
    FROM marginal JOIN inputs.bilaterals ON bilaterals.run_id = stored['bilaterals']
    WHERE if(kind IN ('import', 'export'), bilateral = marginal.resource,
            list_contains($decremental_solves::BIGINT[], solve)
                AND bilaterals.resource = marginal.resource AND to_proxy IS NULL)
        AND abs(price - offer_price) < 0.005 AND coalesce(bilaterals.market = marginal.market, true)
        AND bilaterals.interval_start < marginal.interval_end AND bilaterals.interval_end > marginal.interval_start
),
-- As in the market: timed offers override untimed ones and, among equals, one market's override those for both.
curves AS (
    SELECT solve, step_to_mw, offers.*
    FROM marginal JOIN inputs.offers ON offers.run_id = stored['offers'] AND offers.resource = marginal.resource
    WHERE kind NOT IN ('capped_load', 'virtual_supply', 'virtual_load', 'import', 'export', 'wheel')
        AND coalesce(offers.market = marginal.market, true)
        AND coalesce(offers.interval_start <= marginal.interval_start, true)
        AND coalesce(offers.interval_end > marginal.interval_start, true)
    QUALIFY rank() OVER (
        PARTITION BY solve, offers.resource ORDER BY offers.interval_start IS NULL, offers.market IS NULL
    ) = 1
),
steps AS (
    SELECT * FROM curves ANTI JOIN contracts USING (solve, resource)
    WHERE up_to_mw > step_to_mw - 0.001
    QUALIFY row_number() OVER (PARTITION BY solve, resource ORDER BY up_to_mw) = 1
),
bids AS (
    SELECT 'load_bids' AS table_name, 'capped_load' AS kind, lse AS resource, zone AS location, 'DA' AS market,
        run_id, interval_start, interval_end, mw, price, source_file, source_row
    FROM inputs.load_bids
    UNION ALL
    SELECT 'virtual_bids', 'virtual_' || side, trader, zone, 'DA',
        run_id, interval_start, interval_end, mw, price, source_file, source_row
    FROM inputs.virtual_bids
    UNION ALL
    SELECT 'transactions', side, "transaction", proxy, market,
        run_id, interval_start, interval_end, mw, price, source_file, source_row
    FROM inputs.transactions
),
binding AS (
    SELECT solve, stored, facility, contingency
    FROM solves JOIN results.binding_constraints USING (run_id, pass_name, interval_start)
),
-- The fixed bids stand in for a case that has no actual load.
load_tables AS (
    SELECT *, if(market = 'RT' AND stored['load_actual'] IN (SELECT run_id FROM inputs.load_actual),
        'load_actual', 'load_bids') AS table_name
    FROM solves
),
loads AS (
    SELECT 'load_bids' AS table_name, * EXCLUDE (price) FROM inputs.load_bids WHERE price IS NULL
    UNION ALL BY NAME
    SELECT 'load_actual' AS table_name, * FROM inputs.load_actual
),
found AS (
    SELECT solve, 'offer' AS role, resource AS subject, source_file, source_row,
        format('up to {} MW at {}', up_to_mw, price) AS says
    FROM steps
    UNION
    SELECT solve, 'resource', units.resource, source_file, source_row,
        format('{} at {}, {} to {} MW', units.kind, bus, min_mw, max_mw)
    FROM marginal JOIN inputs.resources AS units
        ON units.run_id = stored['resources'] AND units.resource = marginal.resource AND units.kind = marginal.kind
    UNION
    SELECT solve, 'bid', resource, source_file, source_row, format('{} of {} MW at {}', kind, bids.mw, price)
    FROM marginal JOIN bids USING (kind, resource, location)
    WHERE bids.run_id = stored[table_name] AND coalesce(bids.market = marginal.market, true)
        AND bids.interval_start < marginal.interval_end AND bids.interval_end > marginal.interval_start
        -- A bid that changes inside the interval is averaged, so that no one row has its price.
        AND (abs(price - offer_price) < 0.005 OR (price IS NOT NULL
            AND (bids.interval_start > marginal.interval_start OR bids.interval_end < marginal.interval_end)))
    UNION
    SELECT solve, 'bid', bilateral, source_file, source_row, format('bilateral of {} MW at {}', mw, price) FROM contracts
    UNION
    SELECT solve, 'branch', branch, source_file, source_row,
        concat(from_bus, ' to ', to_bus, ', limit ' || limit_mw || ' MW',
            ', emergency ' || emergency_limit_mw || ' MW', ', margin ' || nullif(margin_mw, 0) || ' MW')
    FROM binding JOIN inputs.branches ON branches.run_id = stored['branches'] AND branch = facility
    UNION
    SELECT solve, 'contingency', contingency, source_file, source_row, 'loses ' || branch
    FROM binding JOIN inputs.contingencies USING (contingency)
    WHERE contingencies.run_id = stored['contingencies']
    UNION
    SELECT solve, 'load', lse, source_file, source_row, format('{} MW in {}', mw, zone)
    FROM load_tables JOIN loads USING (table_name)
    WHERE loads.run_id = stored[table_name]
        AND loads.interval_start < load_tables.interval_end AND loads.interval_end > load_tables.interval_start
)
SELECT * FROM found ORDER BY solve, role = 'load', source_file, source_row;
