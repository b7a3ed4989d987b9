-- The time of the newest label, and whether any subjects, blobs or context are to be fetched.
SELECT (SELECT max(cts) FROM labels) AS newest_cts,
    EXISTS (FROM subjects WHERE state = 'pending') AS has_subjects,
    EXISTS (FROM all_blobs WHERE state = 'pending')
        OR EXISTS (FROM all_blobs WHERE $storing AND state = 'captured' AND storage_path IS NULL) AS has_blobs,
    (SELECT count(labeled_at) > 0 FROM subjects WHERE $with_context AND context_at IS NULL AND kind = 'post' AND state = 'captured') AS lacks_context;
