-- Created afresh after any migration. The views in the main schema are the public ones.

-- A pointer to run 0 retires a stage that the day no longer has.
CREATE OR REPLACE VIEW lineage.current_runs AS
SELECT stage, arg_max(run_id, position) AS run_id FROM lineage.pointers GROUP BY stage
HAVING arg_max(pointers.run_id, position) > 0;

-- Each stage's latest attempt, if no run has put the stage in order since.
CREATE OR REPLACE VIEW lineage.open_runs AS
SELECT stage, max(run_id) AS run_id
FROM lineage.runs
WHERE run_id > (SELECT coalesce(max(last_run_id), 0) FROM lineage.pointers WHERE pointers.stage = runs.stage)
GROUP BY stage;

-- The runs behind the posted prices. A day-ahead pass counts only once a posting has read it, so a run that
-- stopped short of posting leaves schedules and prices in agreement.
CREATE OR REPLACE VIEW lineage.published_runs AS
SELECT DISTINCT 'DA' AS market, source_stage AS stage, source_run_id AS run_id
FROM lineage.run_inputs JOIN lineage.current_runs USING (run_id)
WHERE stage = 'post_day_ahead' AND source_stage <> 'inputs'
UNION ALL
SELECT 'RT', stage, run_id FROM lineage.runs SEMI JOIN lineage.current_runs USING (run_id) WHERE kind = 'real_time';

CREATE OR REPLACE VIEW posting.latest_revisions AS
SELECT earlier.*
FROM posting.revisions AS earlier
ANTI JOIN (SELECT * FROM posting.revisions WHERE revision > 1) AS later
    ON later.market = earlier.market AND later.location_kind = earlier.location_kind
    AND later.location = earlier.location AND later.interval_start = earlier.interval_start
    AND later.revision = earlier.revision + 1;

-- The current price of each market, location and interval.
CREATE OR REPLACE VIEW posted_prices AS
SELECT day, market, location_kind, location, ptid, interval_start, interval_end,
    lbmp, energy, losses, congestion, revision, source, source_file, source_row
FROM posting.latest_revisions, lineage.day_file
WHERE lbmp IS NOT NULL;

-- Every revision of every price. Null prices mean a withdrawal.
CREATE OR REPLACE VIEW price_history AS
SELECT day, market, location_kind, location, ptid, interval_start, interval_end,
    lbmp, energy, losses, congestion, revision, source, posted_at, reason, source_file, source_row
FROM posting.revisions, lineage.day_file;

-- Time-weighted prices for each finished hour.
CREATE OR REPLACE VIEW hourly_prices AS
SELECT day, market, location_kind, location, ptid, interval_start, interval_end,
    lbmp, energy, losses, congestion, 'computed' AS source
FROM results.hourly_lbmps JOIN lineage.current_runs USING (run_id), lineage.day_file
UNION ALL
SELECT day, imported_hours.*, 'imported' FROM posting.imported_hours, lineage.day_file;

-- The prices of imported hourly real-time files, as posted.
CREATE OR REPLACE VIEW imported_hourly_prices AS
SELECT day, market, location_kind, location, ptid, interval_start, interval_end,
    lbmp, energy, losses, congestion, source, source_file, source_row
FROM posting.hourly_revisions, lineage.day_file
QUALIFY revision = max(revision) OVER (PARTITION BY location_kind, location, interval_start) AND lbmp IS NOT NULL;

-- Imported actual, forecast and bid load by zone. Of several forecasts for an hour, the latest.
CREATE OR REPLACE VIEW imported_loads AS
SELECT day, kind, location AS zone, ptid, interval_start, interval_end, mw, revision, source_file, source_row
FROM posting.load_revisions, lineage.day_file
QUALIFY row_number() OVER (PARTITION BY kind, location, interval_start ORDER BY first_day DESC, revision DESC) = 1
    AND mw IS NOT NULL;

-- Each resource's schedule or physical base point, zeros too, and the base point signal sent to it.
CREATE OR REPLACE VIEW schedules AS
SELECT day, market, resource, interval_start, interval_end, mw, signal_mw
FROM results.final_schedules JOIN lineage.published_runs USING (run_id), lineage.day_file
WHERE location_kind = 'generator';

-- The schedules of loads, virtual bids and transactions. Withdrawals are negative.
CREATE OR REPLACE VIEW bid_schedules AS
SELECT day, market, resource AS bid, kind, party, location_kind, location, interval_start, interval_end, mw
FROM results.final_schedules JOIN lineage.published_runs USING (run_id), lineage.day_file
WHERE location_kind <> 'generator';

-- Each binding transmission constraint. The limit is net of its margin.
CREATE OR REPLACE VIEW shadow_prices AS
SELECT day, market, facility, contingency, interval_start, interval_end,
    to_the_cent(binding.shadow_price) AS shadow_price, flow_mw, limit_mw, relaxed_mw
FROM results.binding_constraints AS binding JOIN lineage.published_runs USING (run_id), lineage.day_file
WHERE pass_name IN ('pass_5', 'pricing') AND to_the_cent(binding.shadow_price) > 0;

-- Each limit that was raised because no resource could meet it (17.1.4).
CREATE OR REPLACE VIEW relaxations AS
SELECT day, market, facility, contingency, interval_start, interval_end, limit_mw, relaxed_mw
FROM results.binding_constraints JOIN lineage.published_runs USING (run_id), lineage.day_file
WHERE pass_name IN ('pass_5', 'pricing') AND relaxed_mw > 0;

-- Each mitigated bid, with its zone's LBMP in the impact test.
CREATE OR REPLACE VIEW mitigations AS
SELECT day, market, resource, zone, interval_start, interval_end, bid, up_to_mw,
    to_the_cent(offered) AS offered, to_the_cent(mitigated) AS mitigated,
    to_the_cent(lbmp_as_offered) AS lbmp_as_offered, to_the_cent(lbmp_as_mitigated) AS lbmp_as_mitigated
FROM results.mitigations JOIN lineage.published_runs USING (run_id), lineage.day_file;

-- Each long-start unit that the 2001 tariff's reliability forecast has ordered online, on this day or an earlier one.
CREATE OR REPLACE VIEW start_orders AS
SELECT day, resource, interval_start, interval_end
FROM results.start_orders JOIN lineage.published_runs USING (run_id), lineage.day_file;

-- Each interval that RTD-CAM priced.
CREATE OR REPLACE VIEW cam_intervals AS
SELECT day, interval_start, interval_end, mode
FROM results.cam_runs JOIN lineage.published_runs USING (run_id), lineage.day_file;

-- Each interval in which an earlier tariff's scarcity, fixed block or ex post rule acted on the prices.
CREATE OR REPLACE VIEW applied_rules AS
SELECT day, market, interval_start, interval_end, rule, detail
FROM results.applied_rules JOIN lineage.published_runs USING (run_id), lineage.day_file;

-- Zonal and proxy prices at the later points of each RTC and RTD run. They settle nothing.
CREATE OR REPLACE VIEW advisory_prices AS
WITH rounded AS (
    SELECT run_id, program, posted_at, location_kind, location, interval_start, interval_end,
        to_the_cent(lbmp) AS price, to_the_cent(energy) AS energy_part, to_the_cent(losses) AS losses_part,
        without_noise(lbmp - energy - losses) = 0 AS uncongested
    FROM results.advisory_lbmps
)
-- As in a posted price, the cent that rounding leaves over must not report a constraint.
SELECT day, program, posted_at, location_kind, location, interval_start, interval_end,
    price AS lbmp, energy_part AS energy,
    if(uncongested, price - energy_part, losses_part)::DECIMAL(18, 2) AS losses,
    if(uncongested, 0, price - energy_part - losses_part)::DECIMAL(18, 2) AS congestion
FROM rounded JOIN lineage.published_runs USING (run_id), lineage.day_file;

-- The schedules at those points that are not zero, with the price where each stands.
CREATE OR REPLACE VIEW advisory_schedules AS
SELECT day, program, posted_at, resource, interval_start, interval_end, mw, to_the_cent(advice.lbmp) AS lbmp
FROM results.advisory_dispatch AS advice JOIN lineage.published_runs USING (run_id), lineage.day_file;

-- Each product's clearing price by zone.
CREATE OR REPLACE VIEW reserve_prices AS
SELECT day, market, product, zone, interval_start, interval_end, to_the_cent(price) AS price,
    'computed' AS source, NULL::VARCHAR AS source_file, NULL::BIGINT AS source_row
FROM results.zone_reserve_prices JOIN lineage.published_runs USING (run_id), lineage.day_file
WHERE pass_name IN ('pass_5', 'pricing')
UNION ALL
SELECT day, market, product, location, interval_start, interval_end, price, source, source_file, source_row
FROM posting.reserve_revisions, lineage.day_file
QUALIFY revision = max(revision) OVER (PARTITION BY market, product, location, interval_start) AND price IS NOT NULL;

-- Each party's hourly payment or charge for losses, by charge type and location.
CREATE OR REPLACE VIEW loss_settlements AS
SELECT day, market, party, charge_type, location_kind, location, interval_start, interval_end, mwh, amount
FROM results.loss_amounts JOIN lineage.current_runs USING (run_id), lineage.day_file;

-- Each hour's charges less its payments.
CREATE OR REPLACE VIEW residual_losses AS
SELECT day, market, interval_start, interval_end, charges, payments, residual, loss_energy_cost, over_collection
FROM results.loss_residuals JOIN lineage.current_runs USING (run_id), lineage.day_file;

-- The 2003 tariff's incentive payments by hour, and its make-whole and shortfall payments by day.
CREATE OR REPLACE VIEW supplemental_payments AS
SELECT day, market, payment, party, resource, location_kind, location, interval_start, interval_end,
    mwh, bid_cost, revenue, amount, formula
FROM results.supplemental_amounts JOIN lineage.current_runs USING (run_id), lineage.day_file;

-- Each interval that is out of balance by a kilowatt or more, in the pass that schedules or the pass that prices.
CREATE OR REPLACE VIEW shortages AS
SELECT day, market, interval_start, interval_end, max(unserved_mw) AS unserved_mw, max(excess_mw) AS excess_mw
FROM results.balance JOIN lineage.published_runs USING (run_id), lineage.day_file
WHERE greatest(unserved_mw, excess_mw) >= 0.001
GROUP BY day, market, interval_start, interval_end;

-- Each change to the case that a market's posted prices do not reflect. An accepted one is in `price_history`.
CREATE OR REPLACE VIEW corrections AS
SELECT day, market, source, if(dropped_at IS NULL, 'pending', 'dropped') AS state, since, dropped_at, reason
FROM inputs.corrections AS listed, lineage.day_file
WHERE listed.run_id IN (
        SELECT stored_run_id FROM lineage.run_outputs JOIN lineage.current_runs USING (run_id)
        WHERE stage = 'inputs' AND table_name = 'corrections'
    )
    AND (dropped_at IS NOT NULL OR contradicted_run_id IN (SELECT run_id FROM lineage.current_runs));

-- Every attempt at a stage.
CREATE OR REPLACE VIEW stage_runs AS
SELECT day, stage, status, fingerprint, started_at, finished_at, objective, bound, error,
    run_id, run_id IN (SELECT run_id FROM lineage.current_runs) AS is_current,
    solver_status, code_version, flow_run_id, task_run_id
FROM lineage.runs, lineage.day_file;

-- What the current runs told the operator.
CREATE OR REPLACE VIEW notices AS
SELECT day, stage, unnest(notices) AS notice
FROM lineage.runs SEMI JOIN lineage.current_runs USING (run_id), lineage.day_file;

-- The result of each check of the day.
CREATE OR REPLACE VIEW checks AS
SELECT day, stage, suite, expectation, blocks, success, failures, examples
FROM results.check_results JOIN lineage.current_runs USING (run_id), lineage.day_file;
