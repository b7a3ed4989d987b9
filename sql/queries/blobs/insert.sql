-- Queues the blobs of new posts and profiles. Reads fresh_blobs.
INSERT INTO blobs BY NAME
SELECT uri AS post_uri, * EXCLUDE (uri, kind) FROM fresh_blobs WHERE kind IS NULL
ON CONFLICT DO NOTHING;

-- An avatar that could not be had gets another try when its profile shows it again.
UPDATE profile_blobs p
SET state = f.state, attempts = 0, failing_since = NULL, labeled_at = greatest(p.labeled_at, f.labeled_at)
FROM fresh_blobs f
WHERE p.did = f.did AND p.kind = f.kind AND p.blob_cid = f.blob_cid;

INSERT INTO profile_blobs BY NAME
SELECT * EXCLUDE (uri, alt, is_image)
FROM fresh_blobs f ANTI JOIN profile_blobs p USING (did, kind, blob_cid)
WHERE kind IS NOT NULL;
