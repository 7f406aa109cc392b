ALTER TABLE lineage.runs ADD COLUMN kind VARCHAR;

-- In format 1 only its name says what kind a stage is.
UPDATE lineage.runs SET kind = CASE
    WHEN starts_with(stage, 'rt_') THEN 'real_time'
    WHEN stage = 'inputs' OR starts_with(stage, 'pass_') OR ends_with(stage, 'day_ahead') THEN 'day_ahead'
    ELSE 'settlement'
END;
