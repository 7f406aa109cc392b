SELECT DISTINCT schema_name, table_name, content_hash, row_count, column_names, stored_run_id
FROM lineage.run_outputs
ORDER BY stored_run_id, table_name;
