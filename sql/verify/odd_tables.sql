-- A collation changes which values are equal, and a default or a generated column can change the values themselves.
SELECT schema_name || '.' || table_name FROM system.main.duckdb_tables()
WHERE database_name = 'day_db' AND regexp_matches(sql, '\b(COLLATE|GENERATED|DEFAULT)\b');
