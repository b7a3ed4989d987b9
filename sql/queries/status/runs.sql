-- The latest runs.
SELECT * EXCLUDE (id) FROM runs ORDER BY started_at DESC LIMIT $limit;
