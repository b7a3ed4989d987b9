-- Counts the work that is queued, and how much of it is due.
WITH s AS (SELECT next_try_at FROM subjects WHERE state = 'pending'),
b AS (
    SELECT min(coalesce(next_try_at, $due_by)) AS next_try_at
    FROM all_blobs
    WHERE state = 'pending' OR ($storing AND state = 'captured' AND storage_path IS NULL)
    GROUP BY blob_cid
)
SELECT
    (SELECT count(*) FROM s) AS queued,
    (SELECT count(*) FROM b) AS queued_blobs,
    (SELECT count(*) FROM scan_queue) AS queued_events,
    (SELECT count(*) FROM (FROM s UNION ALL FROM b) WHERE coalesce(next_try_at <= $due_by, true)) AS due;
