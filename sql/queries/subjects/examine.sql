-- Chooses the accounts of queued subjects for the question whether they are covered. Reads touched_subjects. Leaves examined_accounts.
CREATE OR REPLACE TEMP TABLE examined_accounts AS
SELECT DISTINCT did
FROM (
    SELECT did FROM touched_subjects
    UNION ALL SELECT did FROM subjects WHERE state = 'pending'
    UNION ALL SELECT did FROM subjects WHERE state = 'failed' AND ($retry_failed OR failing_since > utc_now() - INTERVAL 1 DAY)
)
WHERE {{any}};
