-- The run of each stage that was current just before a time, with the hashes of what it read and made.
WITH standing AS (
    SELECT arg_max(run_id, position) AS run_id FROM lineage.pointers WHERE epoch_us(set_at) < $before GROUP BY stage
),
-- A file of format 1 has no kinds, and is read as it stands.
runs AS (FROM lineage.runs UNION ALL BY NAME SELECT NULL::VARCHAR AS kind WHERE false)
SELECT run_id, stage, kind, settings, code_version, epoch(window_start)::BIGINT AS opens,
    coalesce((
        SELECT list([table_name, content_hash]) FROM lineage.run_inputs AS i
        WHERE i.run_id = runs.run_id AND source_stage = 'inputs'
    ), []) AS read,
    coalesce((SELECT list([table_name, content_hash]) FROM lineage.run_outputs AS o WHERE o.run_id = runs.run_id), []) AS made
FROM runs SEMI JOIN standing USING (run_id);
