-- Queues the subjects of new labels. Reads touched_subjects.
UPDATE subjects s
SET state = 'pending', reason = NULL, detail = NULL, attempts = 0, next_try_at = NULL, failing_since = NULL,
    labeled_at = greatest(s.labeled_at, t.labeled_at)
FROM touched_subjects t
WHERE s.rowid = t.row_id AND t.state = 'pending';

UPDATE subjects s SET labeled_at = t.labeled_at FROM touched_subjects t WHERE s.rowid = t.row_id AND s.labeled_at IS NULL;

INSERT INTO subjects BY NAME
SELECT uri, did, kind, labeled_at, state, CASE WHEN state = 'unsupported' THEN 'not_a_record' END AS reason
FROM touched_subjects
WHERE row_id IS NULL
ORDER BY labeled_at, uri;

-- A captured post is not fetched again, but the pictures that could not be had are.
UPDATE blobs
SET state = 'pending', attempts = 0, failing_since = NULL
WHERE state IN ('gone', 'failed') AND sha256 IS NOT NULL
  AND post_uri IN (SELECT uri FROM touched_subjects WHERE state = 'captured');

-- A new label moves its subject's waiting pictures up the queue.
UPDATE blobs b
SET labeled_at = greatest(b.labeled_at, t.labeled_at)
FROM touched_subjects t
WHERE b.state = 'pending' AND t.state = 'captured' AND b.post_uri = t.uri;

UPDATE profile_blobs b
SET labeled_at = greatest(b.labeled_at, t.labeled_at)
FROM (SELECT did, max(labeled_at) AS labeled_at FROM touched_subjects WHERE kind = 'profile' GROUP BY did) t
WHERE b.state = 'pending' AND b.did = t.did;
