-- The case's files as each snapshot found them.
SELECT outputs.run_id, file, sha256, rows
FROM lineage.run_outputs AS outputs JOIN inputs.case_files ON case_files.run_id = stored_run_id
WHERE table_name = 'case_files'
ORDER BY outputs.run_id, file;
