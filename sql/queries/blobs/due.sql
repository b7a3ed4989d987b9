-- The blobs that need work, newest first, with what any other row knows of the same bytes. Reads wanted_blobs, same_bytes and forbidden_blobs.
-- A run that looks again at refused pictures believes no refusal.
WITH known AS (
    SELECT DISTINCT ON (blob_cid) blob_cid, phash, ahash, pdq, pdq_quality, storage_path, mimetype, size, reason, detail
    FROM same_bytes
    WHERE hashed_at IS NOT NULL AND NOT ($retry_failed AND is_refusal(reason))
    ORDER BY blob_cid, coalesce(reason = 'not_an_image', false), storage_path NULLS LAST, phash NULLS LAST
)
SELECT w.did, w.blob_cid, w.sha256, w.is_image, w.attempts, w.failing_since, w.labeled_at,
    k.phash, k.ahash, k.pdq, k.pdq_quality, k.storage_path, k.mimetype, k.size, k.reason, k.detail, c.stored_copy,
    CASE
        WHEN w.sha256 IN (FROM forbidden_blobs) THEN 'withheld'
        WHEN k.blob_cid IS NULL OR w.is_image AND k.reason = 'not_an_image' THEN 'pending'
        ELSE 'captured'
    END AS state
FROM wanted_blobs w
LEFT JOIN known k USING (blob_cid)
LEFT JOIN (
    SELECT blob_cid, min(storage_path) AS stored_copy FROM same_bytes
    WHERE ends_with(storage_path, sha256) -- and so no imported file, which is stored anew
    GROUP BY blob_cid
) c USING (blob_cid)
WHERE NOT (w.was_withheld AND w.sha256 IN (FROM forbidden_blobs))
ORDER BY w.labeled_at DESC, w.blob_cid, w.did
LIMIT $limit;
