-- Queues the blobs of fetched posts. Reads fresh_blobs and stored_blobs.
INSERT INTO blobs BY NAME
SELECT uri AS post_uri, * EXCLUDE (uri, kind)
FROM fresh_blobs ANTI JOIN stored_blobs USING (uri, blob_cid)
WHERE kind IS NULL;
