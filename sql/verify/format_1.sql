-- The macros and views of format 1, which a file keeps until it is next written to.

CREATE OR REPLACE MACRO without_noise(raw) AS raw::DECIMAL(18, 4);
CREATE OR REPLACE MACRO to_the_cent(raw) AS round(without_noise(raw), 2)::DECIMAL(18, 2);

CREATE OR REPLACE MACRO cents(dollars) AS (dollars * 100)::HUGEINT;
CREATE OR REPLACE MACRO dollars(whole_cents) AS (whole_cents::DECIMAL(18, 0) * 0.01)::DECIMAL(18, 2);
CREATE OR REPLACE MACRO watts(mw) AS round(mw * 1000000)::HUGEINT;
CREATE OR REPLACE MACRO rounded_quotient(numerator, denominator) AS
    sign(numerator) * ((2 * abs(numerator) + denominator) // (2 * denominator));

CREATE OR REPLACE MACRO megawatt_hours(total) AS
    (rounded_quotient(total, 3600000000)::DECIMAL(18, 0) * 0.000001)::DECIMAL(18, 6);
CREATE OR REPLACE MACRO money(total) AS dollars(rounded_quotient(total, 3600000000000000));

CREATE OR REPLACE VIEW lineage.current_runs AS
SELECT stage, arg_max(run_id, position) AS run_id FROM lineage.pointers GROUP BY stage
HAVING arg_max(pointers.run_id, position) > 0;

CREATE OR REPLACE VIEW lineage.open_runs AS
SELECT stage, max(run_id) AS run_id
FROM lineage.runs
WHERE run_id > (SELECT coalesce(max(last_run_id), 0) FROM lineage.pointers WHERE pointers.stage = runs.stage)
GROUP BY stage;

CREATE OR REPLACE VIEW lineage.published_runs AS
SELECT DISTINCT 'DA' AS market, source_stage AS stage, source_run_id AS run_id
FROM lineage.run_inputs JOIN lineage.current_runs USING (run_id)
WHERE stage = 'post_day_ahead' AND source_stage <> 'inputs'
UNION ALL
SELECT 'RT', stage, run_id FROM lineage.current_runs WHERE starts_with(stage, 'rt_');

CREATE OR REPLACE VIEW posting.latest_revisions AS
SELECT earlier.*
FROM posting.revisions AS earlier
ANTI JOIN (SELECT * FROM posting.revisions WHERE revision > 1) AS later
    ON later.market = earlier.market AND later.location_kind = earlier.location_kind
    AND later.location = earlier.location AND later.interval_start = earlier.interval_start
    AND later.revision = earlier.revision + 1;

CREATE OR REPLACE VIEW posted_prices AS
SELECT day, market, location_kind, location, ptid, interval_start, interval_end,
    lbmp, energy, losses, congestion, revision, source, source_file, source_row
FROM posting.latest_revisions, lineage.day_file
WHERE lbmp IS NOT NULL;

CREATE OR REPLACE VIEW price_history AS
SELECT day, market, location_kind, location, ptid, interval_start, interval_end,
    lbmp, energy, losses, congestion, revision, source, posted_at, reason, source_file, source_row
FROM posting.revisions, lineage.day_file;

CREATE OR REPLACE VIEW hourly_prices AS
SELECT day, market, location_kind, location, ptid, interval_start, interval_end,
    lbmp, energy, losses, congestion, 'computed' AS source
FROM results.hourly_lbmps JOIN lineage.current_runs USING (run_id), lineage.day_file
UNION ALL
SELECT day, imported_hours.*, 'imported' FROM posting.imported_hours, lineage.day_file;

CREATE OR REPLACE VIEW imported_hourly_prices AS
SELECT day, market, location_kind, location, ptid, interval_start, interval_end,
    lbmp, energy, losses, congestion, source, source_file, source_row
FROM posting.hourly_revisions, lineage.day_file
QUALIFY revision = max(revision) OVER (PARTITION BY location_kind, location, interval_start) AND lbmp IS NOT NULL;

CREATE OR REPLACE VIEW imported_loads AS
SELECT day, kind, location AS zone, ptid, interval_start, interval_end, mw, revision, source_file, source_row
FROM posting.load_revisions, lineage.day_file
QUALIFY row_number() OVER (PARTITION BY kind, location, interval_start ORDER BY first_day DESC, revision DESC) = 1
    AND mw IS NOT NULL;

CREATE OR REPLACE VIEW schedules AS
SELECT day, market, resource, interval_start, interval_end, mw, signal_mw
FROM results.final_schedules JOIN lineage.published_runs USING (run_id), lineage.day_file
WHERE location_kind = 'generator';

CREATE OR REPLACE VIEW bid_schedules AS
SELECT day, market, resource AS bid, kind, party, location_kind, location, interval_start, interval_end, mw
FROM results.final_schedules JOIN lineage.published_runs USING (run_id), lineage.day_file
WHERE location_kind <> 'generator';

CREATE OR REPLACE VIEW shadow_prices AS
SELECT day, market, facility, contingency, interval_start, interval_end,
    to_the_cent(binding.shadow_price) AS shadow_price, flow_mw, limit_mw, relaxed_mw
FROM results.binding_constraints AS binding JOIN lineage.published_runs USING (run_id), lineage.day_file
WHERE pass_name IN ('pass_5', 'pricing') AND to_the_cent(binding.shadow_price) > 0;

CREATE OR REPLACE VIEW relaxations AS
SELECT day, market, facility, contingency, interval_start, interval_end, limit_mw, relaxed_mw
FROM results.binding_constraints JOIN lineage.published_runs USING (run_id), lineage.day_file
WHERE pass_name IN ('pass_5', 'pricing') AND relaxed_mw > 0;

CREATE OR REPLACE VIEW mitigations AS
SELECT day, market, resource, zone, interval_start, interval_end, bid, up_to_mw,
    to_the_cent(offered) AS offered, to_the_cent(mitigated) AS mitigated,
    to_the_cent(lbmp_as_offered) AS lbmp_as_offered, to_the_cent(lbmp_as_mitigated) AS lbmp_as_mitigated
FROM results.mitigations JOIN lineage.published_runs USING (run_id), lineage.day_file;

CREATE OR REPLACE VIEW start_orders AS
SELECT day, resource, interval_start, interval_end
FROM results.start_orders JOIN lineage.published_runs USING (run_id), lineage.day_file;

CREATE OR REPLACE VIEW cam_intervals AS
SELECT day, interval_start, interval_end, mode
FROM results.cam_runs JOIN lineage.published_runs USING (run_id), lineage.day_file;

CREATE OR REPLACE VIEW applied_rules AS
SELECT day, market, interval_start, interval_end, rule, detail
FROM results.applied_rules JOIN lineage.published_runs USING (run_id), lineage.day_file;

CREATE OR REPLACE VIEW advisory_prices AS
WITH rounded AS (
    SELECT run_id, program, posted_at, location_kind, location, interval_start, interval_end,
        to_the_cent(lbmp) AS price, to_the_cent(energy) AS energy_part, to_the_cent(losses) AS losses_part,
        without_noise(lbmp - energy - losses) = 0 AS uncongested
    FROM results.advisory_lbmps
)
SELECT day, program, posted_at, location_kind, location, interval_start, interval_end,
    price AS lbmp, energy_part AS energy,
    if(uncongested, price - energy_part, losses_part)::DECIMAL(18, 2) AS losses,
    if(uncongested, 0, price - energy_part - losses_part)::DECIMAL(18, 2) AS congestion
FROM rounded JOIN lineage.published_runs USING (run_id), lineage.day_file;

CREATE OR REPLACE VIEW advisory_schedules AS
SELECT day, program, posted_at, resource, interval_start, interval_end, mw, to_the_cent(advice.lbmp) AS lbmp
FROM results.advisory_dispatch AS advice JOIN lineage.published_runs USING (run_id), lineage.day_file;

CREATE OR REPLACE VIEW reserve_prices AS
SELECT day, market, product, zone, interval_start, interval_end, to_the_cent(price) AS price,
    'computed' AS source, NULL::VARCHAR AS source_file, NULL::BIGINT AS source_row
FROM results.zone_reserve_prices JOIN lineage.published_runs USING (run_id), lineage.day_file
WHERE pass_name IN ('pass_5', 'pricing')
UNION ALL
SELECT day, market, product, location, interval_start, interval_end, price, source, source_file, source_row
FROM posting.reserve_revisions, lineage.day_file
QUALIFY revision = max(revision) OVER (PARTITION BY market, product, location, interval_start) AND price IS NOT NULL;

CREATE OR REPLACE VIEW loss_settlements AS
SELECT day, market, party, charge_type, location_kind, location, interval_start, interval_end, mwh, amount
FROM results.loss_amounts JOIN lineage.current_runs USING (run_id), lineage.day_file;

CREATE OR REPLACE VIEW residual_losses AS
SELECT day, market, interval_start, interval_end, charges, payments, residual, loss_energy_cost, over_collection
FROM results.loss_residuals JOIN lineage.current_runs USING (run_id), lineage.day_file;

CREATE OR REPLACE VIEW supplemental_payments AS
SELECT day, market, payment, party, resource, location_kind, location, interval_start, interval_end,
    mwh, bid_cost, revenue, amount, formula
FROM results.supplemental_amounts JOIN lineage.current_runs USING (run_id), lineage.day_file;

CREATE OR REPLACE VIEW shortages AS
SELECT day, market, interval_start, interval_end, max(unserved_mw) AS unserved_mw, max(excess_mw) AS excess_mw
FROM results.balance JOIN lineage.published_runs USING (run_id), lineage.day_file
WHERE greatest(unserved_mw, excess_mw) >= 0.001
GROUP BY day, market, interval_start, interval_end;

CREATE OR REPLACE VIEW stage_runs AS
SELECT day, stage, status, fingerprint, started_at, finished_at, objective, bound, error,
    run_id, run_id IN (SELECT run_id FROM lineage.current_runs) AS is_current,
    solver_status, code_version, flow_run_id, task_run_id
FROM lineage.runs, lineage.day_file;

CREATE OR REPLACE VIEW notices AS
SELECT day, stage, unnest(notices) AS notice
FROM lineage.runs SEMI JOIN lineage.current_runs USING (run_id), lineage.day_file;

CREATE OR REPLACE VIEW checks AS
SELECT day, stage, suite, expectation, blocks, success, failures, examples
FROM results.check_results JOIN lineage.current_runs USING (run_id), lineage.day_file;
