-- Chooses each account's blobs that need work, newest first. Reads fresh_blobs and staged_mentions. Leaves wanted_blobs, same_bytes, examined_accounts and the view examined_blobs.
CREATE OR REPLACE TEMP TABLE wanted_blobs AS
WITH candidates AS (
    SELECT *
    FROM (
        SELECT uri, did, blob_cid, sha256, is_image, labeled_at, queued_at, attempts, failing_since, next_try_at, state, reason, storage_path
        FROM all_blobs
        WHERE {{queued}}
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
