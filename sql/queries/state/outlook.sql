-- The time of the newest label, and whether any subjects or blobs are queued.
SELECT (SELECT max(cts) FROM labels) AS newest_cts,
    EXISTS (FROM subjects WHERE state = 'pending') AS has_subjects,
    EXISTS (FROM all_blobs WHERE state IN ('pending', 'withheld') OR $storing AND state = 'captured' AND storage_path IS NULL) AS has_blobs;
