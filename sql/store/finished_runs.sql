-- Each finished run with where its tables are, oldest first.
WITH outputs AS (
    SELECT run_id, list(struct_pack(schema_name, table_name, content_hash, row_count, column_names, stored_run_id)) AS tables
    FROM lineage.run_outputs
    GROUP BY run_id
), read AS (
    SELECT run_id, list(struct_pack(source_stage, source_run_id, table_name, content_hash)) AS inputs
    FROM lineage.run_inputs
    GROUP BY run_id
),
-- A file of format 1 has no kinds, and is read as it stands.
runs AS (FROM lineage.runs UNION ALL BY NAME SELECT NULL::VARCHAR AS kind WHERE false)
SELECT run_id, stage, kind, fingerprint, settings, to_json(coalesce(tables, [])), to_json(coalesce(inputs, [])),
    code_version, snapshot_run_id, epoch(window_start), epoch(window_end), solver_status, notices,
    run_id IN (SELECT run_id FROM lineage.current_runs) AS is_current
FROM runs LEFT JOIN outputs USING (run_id) LEFT JOIN read USING (run_id)
WHERE status = 'finished'
ORDER BY run_id;
