CREATE SCHEMA lineage;  -- what ran, on what, and which run is current
CREATE SCHEMA inputs;   -- the snapshots of the case
CREATE SCHEMA results;  -- what the stages made
CREATE SCHEMA posting;  -- the prices as they were published

CREATE TABLE lineage.day_file (day DATE NOT NULL, schema_version INTEGER NOT NULL);

CREATE TABLE lineage.runs (
    run_id BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    status VARCHAR NOT NULL,
    fingerprint VARCHAR NOT NULL,
    started_at TIMESTAMPTZ NOT NULL,
    finished_at TIMESTAMPTZ,
    snapshot_run_id BIGINT,
    settings VARCHAR NOT NULL,
    code_version VARCHAR NOT NULL,
    window_start TIMESTAMPTZ,
    window_end TIMESTAMPTZ,
    flow_run_id VARCHAR,
    task_run_id VARCHAR,
    solver_status VARCHAR,
    objective DOUBLE,
    bound DOUBLE,
    notices VARCHAR[] NOT NULL,
    error VARCHAR,
    invocation VARCHAR  -- JSON: the case and options that the run was asked for with
);

-- For a table of the snapshot, content_hash is that of the part which the stage selected.
CREATE TABLE lineage.run_inputs (
    run_id BIGINT NOT NULL,
    source_stage VARCHAR NOT NULL,
    source_run_id BIGINT NOT NULL,
    table_name VARCHAR NOT NULL,
    content_hash VARCHAR NOT NULL
);

-- The rows carry stored_run_id, which is an earlier run's when a snapshot found the table unchanged.
CREATE TABLE lineage.run_outputs (
    run_id BIGINT NOT NULL,
    schema_name VARCHAR NOT NULL,
    table_name VARCHAR NOT NULL,
    content_hash VARCHAR NOT NULL,
    row_count BIGINT NOT NULL,
    column_names VARCHAR[] NOT NULL,
    stored_run_id BIGINT NOT NULL
);

-- A stage's last row names its current run. Its attempts after last_run_id have failed or are held back.
CREATE TABLE lineage.pointers (
    position BIGINT NOT NULL,
    stage VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    set_at TIMESTAMPTZ NOT NULL,
    last_run_id BIGINT
);

-- Append-only. A revision without prices withdraws the one before it.
CREATE TABLE posting.revisions (
    run_id BIGINT NOT NULL,
    market VARCHAR NOT NULL,
    location_kind VARCHAR NOT NULL,
    location VARCHAR NOT NULL,
    ptid BIGINT,
    interval_start TIMESTAMPTZ NOT NULL,
    interval_end TIMESTAMPTZ NOT NULL,
    lbmp DECIMAL(18, 2),
    energy DECIMAL(18, 2),
    losses DECIMAL(18, 2),
    congestion DECIMAL(18, 2),
    revision INTEGER NOT NULL,
    source VARCHAR NOT NULL,
    posted_at TIMESTAMPTZ NOT NULL,
    reason VARCHAR,
    source_file VARCHAR,  -- of an imported price, whose run_id is one of lineage.imports
    source_row BIGINT
);

-- Each file that brought something to this day. file_hash is of the rows read, stored_hash of the rows added.
CREATE TABLE lineage.imports (
    run_id BIGINT NOT NULL,
    series VARCHAR NOT NULL,
    market VARCHAR,
    source_file VARCHAR NOT NULL,
    timezone VARCHAR NOT NULL,
    file_hash VARCHAR NOT NULL,
    stored_hash VARCHAR NOT NULL,
    imported_at TIMESTAMPTZ NOT NULL
);

-- The other series that are imported. Each is append-only, and a revision without a value is a withdrawal.
CREATE TABLE posting.hourly_revisions AS FROM posting.revisions;
CREATE TABLE posting.reserve_revisions (
    run_id BIGINT, market VARCHAR, product VARCHAR, location VARCHAR, ptid BIGINT,
    interval_start TIMESTAMPTZ, interval_end TIMESTAMPTZ, price DECIMAL(18, 2),
    revision INTEGER, source VARCHAR, posted_at TIMESTAMPTZ, reason VARCHAR, source_file VARCHAR, source_row BIGINT
);
CREATE TABLE posting.load_revisions (
    run_id BIGINT, kind VARCHAR, first_day DATE, location VARCHAR, ptid BIGINT,
    interval_start TIMESTAMPTZ, interval_end TIMESTAMPTZ, mw DOUBLE,
    revision INTEGER, source VARCHAR, posted_at TIMESTAMPTZ, reason VARCHAR, source_file VARCHAR, source_row BIGINT
);

-- Derived from the current imported prices, and made afresh whenever they change.
CREATE TABLE posting.imported_hours (
    market VARCHAR, location_kind VARCHAR, location VARCHAR, ptid BIGINT,
    interval_start TIMESTAMPTZ, interval_end TIMESTAMPTZ,
    lbmp DECIMAL(18, 2), energy DECIMAL(18, 2), losses DECIMAL(18, 2), congestion DECIMAL(18, 2)
);

-- Only what the views read is declared. Other tables and columns are added when a stage first writes them.
CREATE TABLE results.final_schedules (
    run_id BIGINT, interval_start TIMESTAMPTZ, interval_end TIMESTAMPTZ,
    resource VARCHAR, kind VARCHAR, party VARCHAR, location_kind VARCHAR, location VARCHAR, mw DOUBLE, signal_mw DOUBLE
);
CREATE TABLE results.binding_constraints (
    run_id BIGINT, pass_name VARCHAR, interval_start TIMESTAMPTZ, interval_end TIMESTAMPTZ,
    facility VARCHAR, contingency VARCHAR, flow_mw DOUBLE, limit_mw DOUBLE, shadow_price DOUBLE, relaxed_mw DOUBLE
);
CREATE TABLE results.zone_reserve_prices (
    run_id BIGINT, pass_name VARCHAR, interval_start TIMESTAMPTZ, interval_end TIMESTAMPTZ,
    product VARCHAR, zone VARCHAR, price DOUBLE
);
CREATE TABLE results.balance (
    run_id BIGINT, pass_name VARCHAR, interval_start TIMESTAMPTZ, interval_end TIMESTAMPTZ,
    unserved_mw DOUBLE, excess_mw DOUBLE
);
CREATE TABLE results.hourly_lbmps (
    run_id BIGINT, market VARCHAR, location_kind VARCHAR, location VARCHAR, ptid BIGINT,
    interval_start TIMESTAMPTZ, interval_end TIMESTAMPTZ,
    lbmp DECIMAL(18, 2), energy DECIMAL(18, 2), losses DECIMAL(18, 2), congestion DECIMAL(18, 2)
);
CREATE TABLE results.loss_amounts (
    run_id BIGINT, market VARCHAR, party VARCHAR, charge_type VARCHAR, location_kind VARCHAR, location VARCHAR,
    interval_start TIMESTAMPTZ, interval_end TIMESTAMPTZ, mwh DECIMAL(18, 6), amount DECIMAL(18, 2)
);
CREATE TABLE results.loss_residuals (
    run_id BIGINT, market VARCHAR, interval_start TIMESTAMPTZ, interval_end TIMESTAMPTZ,
    charges DECIMAL(18, 2), payments DECIMAL(18, 2), residual DECIMAL(18, 2),
    loss_energy_cost DECIMAL(18, 2), over_collection DECIMAL(18, 2)
);
CREATE TABLE results.supplemental_amounts (
    run_id BIGINT, market VARCHAR, payment VARCHAR, party VARCHAR, resource VARCHAR,
    location_kind VARCHAR, location VARCHAR, interval_start TIMESTAMPTZ, interval_end TIMESTAMPTZ,
    mwh DECIMAL(18, 6), bid_cost DECIMAL(18, 2), revenue DECIMAL(18, 2), amount DECIMAL(18, 2), formula VARCHAR
);
CREATE TABLE results.check_results (
    run_id BIGINT, suite VARCHAR, expectation VARCHAR, blocks BOOLEAN, success BOOLEAN, failures BIGINT, examples VARCHAR
);
CREATE TABLE results.mitigations (
    run_id BIGINT, interval_start TIMESTAMPTZ, interval_end TIMESTAMPTZ, resource VARCHAR, zone VARCHAR, bid VARCHAR,
    up_to_mw DOUBLE, offered DOUBLE, mitigated DOUBLE, lbmp_as_offered DOUBLE, lbmp_as_mitigated DOUBLE
);
CREATE TABLE results.start_orders (
    run_id BIGINT, resource VARCHAR, interval_start TIMESTAMPTZ, interval_end TIMESTAMPTZ
);
CREATE TABLE results.cam_runs (run_id BIGINT, interval_start TIMESTAMPTZ, interval_end TIMESTAMPTZ, mode VARCHAR);
CREATE TABLE results.applied_rules (
    run_id BIGINT, pass_name VARCHAR, interval_start TIMESTAMPTZ, interval_end TIMESTAMPTZ, rule VARCHAR, detail VARCHAR
);
CREATE TABLE results.advisory_lbmps (
    run_id BIGINT, program VARCHAR, posted_at TIMESTAMPTZ, interval_start TIMESTAMPTZ, interval_end TIMESTAMPTZ,
    location_kind VARCHAR, location VARCHAR, lbmp DOUBLE, energy DOUBLE, losses DOUBLE
);
CREATE TABLE results.advisory_dispatch (
    run_id BIGINT, program VARCHAR, posted_at TIMESTAMPTZ, interval_start TIMESTAMPTZ, interval_end TIMESTAMPTZ,
    resource VARCHAR, mw DOUBLE, lbmp DOUBLE
);
