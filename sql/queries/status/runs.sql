-- The latest runs, by their ids, because the clock may once have been wrong.
SELECT * EXCLUDE (id) FROM runs ORDER BY id DESC LIMIT $limit;
