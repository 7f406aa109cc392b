-- All that the file defines apart from its tables. A macro can take a function's name, so these are named in full.
SELECT 'view', schema_name, view_name, sql FROM system.main.duckdb_views() WHERE database_name = 'day_db' AND NOT internal
UNION ALL
SELECT 'macro', schema_name, function_name, (function_type, parameters, parameter_types, macro_definition)::VARCHAR
FROM system.main.duckdb_functions() WHERE database_name = 'day_db' AND NOT internal
UNION ALL
SELECT 'type', schema_name, type_name, logical_type FROM system.main.duckdb_types()
WHERE database_name = 'day_db' AND NOT internal;
