-- How much of the indexes DuckDB holds in memory.
SELECT memory_usage_bytes // 1000000 AS mb FROM duckdb_memory() WHERE tag = 'ART_INDEX';
