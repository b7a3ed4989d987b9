-- The present revision, how many images have been hashed since the last plan, and the size of the larger table of blobs.
-- That is how many row IDs it has taken, without those of the present transaction.
SELECT nextval('revisions') AS revision, count(*) AS images,
    (SELECT max(estimated_size) FROM duckdb_tables() WHERE table_name IN ('blobs', 'profile_blobs')) AS rows
FROM all_blobs
WHERE revision > $label_id AND ahash IS NOT NULL AND NOT $begins_anew;
