ALTER TABLE lineage.runs ADD COLUMN kind VARCHAR;

-- In format 1 only its name says what kind a stage is.
UPDATE lineage.runs SET kind = CASE
    WHEN starts_with(stage, 'rt_') THEN 'real_time'
    WHEN stage = 'inputs' OR starts_with(stage, 'pass_') OR ends_with(stage, 'day_ahead') THEN 'day_ahead'
    ELSE 'settlement'
END;

-- A row for each commit. Its seal is a digest of the seal before it, the day and its other columns.
CREATE TABLE lineage.seals (
    position BIGINT NOT NULL,
    sealed_at TIMESTAMPTZ NOT NULL,
    schema_version INTEGER NOT NULL,
    is_migration BOOLEAN NOT NULL,  -- it covers the whole file, as a migration found it
    day_before VARCHAR,             -- the previous day's seal at the time
    definitions VARCHAR NOT NULL,   -- a digest of the views and macros, where this commit created them
    -- JSON: for each table, the rows that the commit added and their hash. Every commit would compress them all again.
    covers VARCHAR USING COMPRESSION uncompressed NOT NULL,
    seal VARCHAR USING COMPRESSION uncompressed NOT NULL
);

-- Each snapshot's list of the changes to the case that reach back to posted prices.
CREATE TABLE inputs.corrections (
    run_id BIGINT, table_name VARCHAR, market VARCHAR, source VARCHAR, contradicted_run_id BIGINT, is_untimed BOOLEAN,
    since TIMESTAMPTZ, changed_at TIMESTAMPTZ, dropped_at TIMESTAMPTZ, reason VARCHAR,
    dropped_snapshot_run_id BIGINT, last_run_id BIGINT
);
