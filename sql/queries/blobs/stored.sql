-- Finds the rows that fetched posts' blobs have already. Reads fresh_blobs. Leaves stored_blobs.
CREATE OR REPLACE TEMP TABLE stored_blobs AS
SELECT post_uri AS uri, blob_cid
FROM blobs
WHERE rowid IN (SELECT rowid FROM blobs WHERE post_uri IN (SELECT uri FROM fresh_blobs WHERE kind IS NULL));
