-- Queues the avatars and banners of fetched profiles. Reads fresh_blobs and stored_avatars.
-- One that could not be had gets another try when its profile shows it again.
UPDATE profile_blobs p
SET state = f.state, attempts = 0, failing_since = NULL, labeled_at = greatest(p.labeled_at, f.labeled_at)
FROM fresh_blobs f JOIN stored_avatars s USING (did, kind, blob_cid)
WHERE p.rowid = s.row_id;

INSERT INTO profile_blobs BY NAME
SELECT * EXCLUDE (uri, alt, is_image)
FROM fresh_blobs ANTI JOIN stored_avatars USING (did, kind, blob_cid)
WHERE kind IS NOT NULL;
