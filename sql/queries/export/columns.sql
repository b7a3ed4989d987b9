-- The names and types of the columns of the temporary table that the caller names.
SELECT column_name AS name, data_type AS type FROM duckdb_columns() WHERE table_name = $table AND database_name = 'temp' ORDER BY column_index;
