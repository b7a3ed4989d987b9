-- Marks what a scan kept as captured.
CREATE OR REPLACE TEMP TABLE known_subjects AS
FROM {{SELECT rowid AS row_id, uri, captured_at FROM subjects WHERE uri IN (SELECT uri FROM staged_subjects)}};

-- When a label arrives for one of these, its content is already captured.
UPDATE subjects
SET captured_at = utc_now(), state = if(kind = 'profile' AND state = 'pending', state, 'captured'), reason = NULL, next_try_at = NULL
WHERE rowid IN (SELECT row_id FROM known_subjects WHERE captured_at IS NULL);

INSERT INTO subjects BY NAME
SELECT DISTINCT uri, did, kind, 'captured' AS state, utc_now() AS captured_at, key_of(uri) AS uri_key
FROM staged_subjects ANTI JOIN known_subjects USING (uri);
