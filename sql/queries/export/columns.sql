-- The names and types of the columns to write, of the temporary table that the caller names.
SELECT column_name AS name, data_type AS type
FROM duckdb_columns()
WHERE table_name = $table AND database_name = 'temp' AND column_name <> 'split'
ORDER BY column_index;
