-- Each account's blobs that need work, newest first, with what any other row knows of the same bytes. Reads fresh_blobs and forbidden_blobs.
WITH wanted AS (
    SELECT did, blob_cid, any_value(sha256) AS sha256, bool_or(is_image) AS is_image, max(queued_at) AS queued_at,
        max(attempts) FILTER (state <> 'failed') AS attempts, min(failing_since) FILTER (state <> 'failed') AS failing_since,
        bool_and(state = 'withheld') AS was_withheld,
        blob_cid IN (SELECT blob_cid FROM forbidden_blobs) AS forbidden
    FROM (
        SELECT did, blob_cid, sha256, is_image, queued_at, attempts, failing_since, next_try_at, state, storage_path
        FROM all_blobs
        UNION ALL
        SELECT did, blob_cid, sha256, is_image, queued_at, 0, NULL, NULL, state, NULL FROM fresh_blobs
    )
    WHERE sha256 IS NOT NULL AND coalesce(next_try_at <= $due_by, true)
      AND (state IN ('pending', 'withheld') OR $retry_failed AND state = 'failed'
           OR $storing AND state = 'captured' AND storage_path IS NULL)
    GROUP BY did, blob_cid
    HAVING NOT (was_withheld AND forbidden)
    ORDER BY queued_at DESC
    LIMIT $limit
),
known AS (
    SELECT DISTINCT ON (blob_cid) blob_cid, phash, ahash, pdq, pdq_quality, storage_path, mimetype, size, reason, detail
    FROM all_blobs
    WHERE hashed_at IS NOT NULL AND blob_cid IN (SELECT blob_cid FROM wanted)
    ORDER BY blob_cid, storage_path NULLS LAST, phash NULLS LAST
)
SELECT w.did, w.blob_cid, w.sha256, w.is_image, w.attempts, w.failing_since,
    k.phash, k.ahash, k.pdq, k.pdq_quality, k.storage_path, k.mimetype, k.size, k.reason, k.detail,
    CASE
        WHEN w.forbidden THEN 'withheld'
        WHEN k.blob_cid IS NULL OR w.is_image AND k.reason = 'not_an_image' THEN 'pending'
        ELSE 'captured'
    END AS state
FROM wanted w LEFT JOIN known k USING (blob_cid)
ORDER BY w.queued_at DESC, w.blob_cid, w.did;
