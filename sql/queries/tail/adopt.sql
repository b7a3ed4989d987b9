-- Queues the subjects of imported content.
-- Imported content counts as captured, and is fetched once more for what skywatch-tail did not keep.
UPDATE subjects
SET state = 'pending', captured_at = utc_now()
WHERE uri IN (SELECT uri FROM staged_subjects);

INSERT INTO subjects BY NAME
SELECT uri, did, kind, 'pending' AS state, utc_now() AS captured_at, key_of(uri) AS uri_key
FROM staged_subjects ANTI JOIN subjects USING (uri);
