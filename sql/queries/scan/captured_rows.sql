-- How many row IDs the stored posts have taken.
SELECT coalesce(max(rowid) + 1, 0) AS rows FROM posts;
