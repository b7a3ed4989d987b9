-- The blobs that need work, newest first, with what any other row knows of the same bytes.
{{include fresh_blobs}}

CREATE OR REPLACE TEMP TABLE wanted_blobs AS
WITH candidates AS (
    SELECT *
    FROM (
        SELECT uri, did, blob_cid, sha256, is_image, labeled_at, queued_at, attempts, failing_since, next_try_at, state, reason, storage_path
        FROM all_blobs
        WHERE true {{queued}}
        UNION ALL
        SELECT uri, did, blob_cid, sha256, is_image, labeled_at, queued_at, 0, NULL, NULL, state, reason, NULL FROM fresh_blobs
    )
    WHERE sha256 IS NOT NULL AND coalesce(next_try_at <= $due_by, true)
      AND (state IN ('pending', 'withheld') OR $retry_failed AND (state = 'failed' OR is_refusal(reason))
           OR $storing AND state = 'captured' AND storage_path IS NULL)
),
relabeled AS (SELECT if(kind = 'profile', did, uri) AS uri, max(labeled_at) AS relabeled_at FROM staged_mentions GROUP BY 1),
copies AS (
    SELECT did, blob_cid, any_value(sha256) AS sha256, bool_or(is_image) AS is_image,
        max(coalesce(greatest(labeled_at, relabeled_at), queued_at)) AS labeled_at,
        max(attempts) FILTER (state <> 'failed') AS attempts, min(failing_since) FILTER (state <> 'failed') AS failing_since,
        bool_and(state = 'withheld') AS was_withheld
    FROM candidates LEFT JOIN relabeled USING (uri)
    GROUP BY did, blob_cid
)
-- Most that were withheld will stay so, and must not take the others' places.
(FROM copies WHERE NOT was_withheld ORDER BY labeled_at DESC LIMIT $limit) UNION ALL (FROM copies WHERE was_withheld);

CREATE OR REPLACE TEMP TABLE same_bytes AS
FROM {{SELECT post_uri AS uri, * FROM blobs WHERE sha256 IN (SELECT sha256 FROM wanted_blobs)}}
UNION ALL BY NAME
FROM {{SELECT did AS uri, * FROM profile_blobs WHERE sha256 IN (SELECT sha256 FROM wanted_blobs)}};

CREATE OR REPLACE TEMP VIEW examined_blobs AS
SELECT uri, did, blob_cid, sha256 FROM same_bytes UNION ALL SELECT uri, did, blob_cid, sha256 FROM fresh_blobs;

CREATE OR REPLACE TEMP TABLE examined_accounts AS SELECT did FROM examined_blobs;

{{include forbidden_blobs}}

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
