-- The stages whose latest attempt has failed or is held back.
WITH
-- A file of format 1 has no kinds, and is read as it stands.
runs AS (FROM lineage.runs UNION ALL BY NAME SELECT NULL::VARCHAR AS kind WHERE false)
SELECT stage, kind FROM runs SEMI JOIN lineage.open_runs USING (run_id);
