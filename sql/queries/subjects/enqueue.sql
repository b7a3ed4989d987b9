-- Queues the subjects of new labels.
{{include touched_subjects}}

-- A row that is queued again moves to the end of its table, because DuckDB rewrites much around each row that is updated.
DELETE FROM subjects WHERE rowid IN (SELECT row_id FROM touched_subjects WHERE state = 'pending');

UPDATE subjects s SET labeled_at = t.labeled_at FROM touched_subjects t WHERE s.rowid = t.row_id AND t.last_labeled_at IS NULL;

INSERT INTO subjects BY NAME
SELECT uri, did, kind, greatest(labeled_at, last_labeled_at) AS labeled_at, state, captured_at, context_at,
    CASE WHEN state = 'unsupported' THEN 'not_a_record' END AS reason, key_of(uri) AS uri_key
FROM touched_subjects
WHERE row_id IS NULL OR state = 'pending'
ORDER BY labeled_at, uri;

-- A captured post is not fetched again, but the pictures that could not be had are.
CREATE OR REPLACE TEMP TABLE revived_blobs AS
FROM {{SELECT rowid AS row_id, * FROM blobs WHERE post_uri IN (SELECT uri FROM touched_subjects WHERE state = 'captured')
    AND state IN ('gone', 'failed') AND sha256 IS NOT NULL}};

DELETE FROM blobs WHERE rowid IN (SELECT row_id FROM revived_blobs);

INSERT INTO blobs BY NAME
SELECT * EXCLUDE (row_id, revision, attempts, failing_since) REPLACE ('pending' AS state) FROM revived_blobs;

-- A new label moves its subject's waiting pictures up the queue.
UPDATE blobs b
SET labeled_at = greatest(b.labeled_at, t.labeled_at)
FROM touched_subjects t
WHERE b.state = 'pending' AND t.state = 'captured' AND b.post_uri = t.uri;

UPDATE profile_blobs b
SET labeled_at = greatest(b.labeled_at, t.labeled_at)
FROM (SELECT did, max(labeled_at) AS labeled_at FROM touched_subjects WHERE kind = 'profile' GROUP BY did) t
WHERE b.state = 'pending' AND b.did = t.did;
