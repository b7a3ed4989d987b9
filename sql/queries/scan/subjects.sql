-- Marks what a scan kept as captured. Reads staged_subjects.
-- When a label arrives for one of these, its content is already captured.
UPDATE subjects
SET captured_at = utc_now(), state = if(kind = 'profile' AND state = 'pending', state, 'captured'), reason = NULL, next_try_at = NULL
WHERE captured_at IS NULL AND uri IN (SELECT uri FROM staged_subjects);

INSERT INTO subjects BY NAME
SELECT DISTINCT uri, did, kind, 'captured' AS state, utc_now() AS captured_at FROM staged_subjects ANTI JOIN subjects USING (uri);
