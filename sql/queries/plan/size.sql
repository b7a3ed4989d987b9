-- The newest label, and how much a sweep must read, which decides how many steps it takes.
SELECT (SELECT max(id) FROM labels) AS label_id,
    (SELECT count(*) FROM labels WHERE $unswept > 0 AND list_contains($vals::VARCHAR[], val))
        + 5 * (SELECT count(*) FROM matches) + (SELECT count(*) FROM actions) AS rows;
