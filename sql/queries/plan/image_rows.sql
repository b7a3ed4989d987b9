-- How many row IDs the larger table of blobs has taken, without those of the present transaction.
SELECT max(estimated_size) AS rows FROM duckdb_tables() WHERE table_name IN ('blobs', 'profile_blobs');
