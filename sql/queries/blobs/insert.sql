-- Queues the blobs of fetched content.
{{include fresh_blobs}}

-- An avatar or a banner that could not be had gets another try when its profile shows it again.
UPDATE profile_blobs p
SET state = f.state, attempts = 0, failing_since = NULL, labeled_at = greatest(p.labeled_at, f.labeled_at)
FROM fresh_blobs f JOIN stored_avatars s USING (did, kind, blob_cid)
WHERE p.rowid = s.row_id;

INSERT INTO profile_blobs BY NAME
SELECT * EXCLUDE (uri, alt, is_image), key_of(did) AS did_key, key_of(sha256) AS sha256_key
FROM fresh_blobs ANTI JOIN stored_avatars USING (did, kind, blob_cid)
WHERE kind IS NOT NULL;

INSERT INTO blobs BY NAME
SELECT uri AS post_uri, * EXCLUDE (uri, kind), key_of(uri) AS post_uri_key, key_of(sha256) AS sha256_key
FROM fresh_blobs
ANTI JOIN {{SELECT post_uri AS uri, blob_cid FROM blobs WHERE post_uri IN (SELECT uri FROM fresh_blobs WHERE kind IS NULL)}} USING (uri, blob_cid)
WHERE kind IS NULL;
