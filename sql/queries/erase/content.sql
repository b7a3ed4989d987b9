-- Erases the content of records and profiles. Reads doomed.
INSERT INTO unused_blobs
SELECT DISTINCT sha256, storage_path FROM all_blobs WHERE storage_path IS NOT NULL AND uri IN (FROM doomed);

DELETE FROM blobs WHERE post_uri IN (FROM doomed);

DELETE FROM profile_blobs WHERE did IN (FROM doomed);

DELETE FROM posts WHERE uri IN (FROM doomed);

DELETE FROM records WHERE uri IN (FROM doomed);

DELETE FROM profiles WHERE did IN (FROM doomed);

DELETE FROM profile_versions WHERE did IN (FROM doomed);

DELETE FROM scan_queue WHERE uri IN (FROM doomed);

DELETE FROM matches WHERE uri IN (FROM doomed);

-- The actions' rows stay, so that none is sent twice.
UPDATE actions
SET evidence = '{"why":"erased"}', comment = NULL, updated_at = utc_now(),
    state = if(state IN ('planned', 'sending', 'failed'), 'dropped', state)
WHERE source IN ('image', 'text') AND (evidence->>'uri') IN (FROM doomed);
