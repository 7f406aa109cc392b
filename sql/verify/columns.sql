SELECT schema_name, table_name, column_name, data_type
FROM system.main.duckdb_columns() SEMI JOIN system.main.duckdb_tables() USING (database_name, schema_name, table_name)
WHERE database_name = 'day_db'
ORDER BY schema_name, table_name, column_index;
