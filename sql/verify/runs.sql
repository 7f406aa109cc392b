-- Every finished run in the order it ran, with what it read and what it stored.
WITH sources AS (
    SELECT run_id, list(DISTINCT {'stage': source_stage, 'run_id': source_run_id}) AS sources
    FROM lineage.run_inputs
    GROUP BY run_id
),
outputs AS (
    SELECT run_id, list({
        'schema_name': schema_name, 'table_name': table_name, 'content_hash': content_hash,
        'row_count': row_count, 'column_names': column_names, 'stored_run_id': stored_run_id
    }) AS outputs
    FROM lineage.run_outputs
    GROUP BY run_id
),
-- A file of format 1 has no kinds, and is read as it stands.
runs AS (FROM lineage.runs UNION ALL BY NAME SELECT NULL::VARCHAR AS kind WHERE false)
SELECT run_id, stage, kind, settings, code_version, snapshot_run_id, epoch(window_start)::BIGINT, epoch(window_end)::BIGINT,
    run_id IN (SELECT run_id FROM lineage.current_runs), coalesce(sources, []), coalesce(outputs, [])
FROM runs LEFT JOIN sources USING (run_id) LEFT JOIN outputs USING (run_id)
WHERE status = 'finished'
ORDER BY run_id;
