-- Finds which queued subjects are covered, and which of those have pictures that are not known yet.
{{include touched_subjects}}

CREATE OR REPLACE TEMP TABLE examined_accounts AS
SELECT DISTINCT did
FROM (
    SELECT did FROM touched_subjects
    UNION ALL SELECT did FROM subjects WHERE state = 'pending'
    UNION ALL SELECT did FROM subjects WHERE state = 'failed' AND ($retry_failed OR failing_since > utc_now() - INTERVAL 1 DAY)
)
WHERE {{any}};

{{include covered_subjects}}

-- One that has been failing for a day no longer counts.
CREATE OR REPLACE TEMP TABLE covered_unread AS
SELECT uri
FROM (
    SELECT uri, did, kind FROM subjects WHERE state = 'pending' AND coalesce(failing_since > utc_now() - INTERVAL 1 DAY, true)
    UNION
    SELECT uri, did, kind FROM subjects WHERE state = 'failed' AND failing_since > utc_now() - INTERVAL 1 DAY
    UNION
    SELECT uri, did, kind FROM touched_subjects WHERE state = 'pending'
)
WHERE {{any}} AND (uri IN (FROM covered_subjects) OR did IN (FROM covered_subjects)
   OR kind = 'profile' AND 'at://' || did || '/app.bsky.actor.profile/self' IN (FROM covered_subjects))
LIMIT 2 * $limit + 1;
