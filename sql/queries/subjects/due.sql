-- The subjects to fetch now, and without a state, the covered ones whose pictures are not known yet.
{{include covered_queue}}

-- Covered ones first and then the newest, and up to $limit each for the AppView and for the authors' servers, so that
-- neither starves the other.
WITH queued AS (
    SELECT uri, did, kind, labeled_at, reason,
        if(state = 'failed', 0, attempts) AS attempts, if(state = 'failed', NULL, failing_since) AS failing_since
    FROM subjects
    WHERE (state = 'pending' AND coalesce(next_try_at <= $due_by, true) OR $retry_failed AND state = 'failed')
      AND uri NOT IN (SELECT uri FROM touched_subjects)
    UNION ALL
    SELECT uri, did, kind, labeled_at, NULL, 0, NULL FROM touched_subjects WHERE state = 'pending'
),
due AS (
    SELECT *, uri IN (FROM covered_subjects) OR did IN (FROM covered_subjects)
        OR kind = 'profile' AND 'at://' || did || '/app.bsky.actor.profile/self' IN (FROM covered_subjects) AS covered
    FROM queued
)
SELECT uri, did, kind, 'pending' AS state, reason, attempts, failing_since, labeled_at, covered
FROM (
    (FROM due WHERE reason IS NULL ORDER BY covered DESC, labeled_at DESC LIMIT $limit)
    UNION ALL
    (FROM due WHERE reason IS NOT NULL ORDER BY covered DESC, labeled_at DESC LIMIT $limit)
)
UNION ALL BY NAME
FROM covered_unread
ORDER BY labeled_at DESC, uri;
