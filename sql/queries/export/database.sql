-- The name that DuckDB has given the open database.
SELECT current_database() AS name;
