SELECT run_id, stage, finished_at, code_version, fingerprint, solver_status,
    settings ->> '$.tariff', settings ->> '$.reference_bus', snapshot_run_id
FROM lineage.runs;
