-- The hashed images to hold against the image rules: those since the last plan, or all.
SELECT uri, did, kind, blob_cid, phash, ahash, pdq, pdq_quality
FROM all_blobs
WHERE ahash IS NOT NULL AND ($full OR greatest(hashed_at, queued_at) > $planned_at::TIMESTAMP - INTERVAL 1 SECOND);
