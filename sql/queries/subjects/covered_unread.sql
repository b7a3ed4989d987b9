-- The covered subjects whose pictures are not known yet, unless they have been failing for a day. Reads touched_subjects and covered_subjects.
SELECT uri
FROM (
    SELECT uri, did, kind FROM subjects WHERE state = 'pending' AND coalesce(failing_since > utc_now() - INTERVAL 1 DAY, true)
    UNION
    SELECT uri, did, kind FROM subjects WHERE state = 'failed' AND failing_since > utc_now() - INTERVAL 1 DAY
    UNION
    SELECT uri, did, kind FROM touched_subjects WHERE state = 'pending'
)
WHERE uri IN (FROM covered_subjects) OR did IN (FROM covered_subjects)
   OR kind = 'profile' AND 'at://' || did || '/app.bsky.actor.profile/self' IN (FROM covered_subjects)
LIMIT 2 * $limit + 1;
