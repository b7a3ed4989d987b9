-- The hashed images to hold against the image rules: those since the last plan, and those of one step of a sweep.
-- First, an avatar or a banner counts again that was found replaced before sending, and has been seen since.
UPDATE matches m
SET lapsed = false, found_at = $now, revision = nextval('revisions')
FROM profiles p
WHERE m.source = 'image' AND m.lapsed AND p.did = m.did AND p.checked_at > m.found_at AND m.blob_cid IN (p.avatar_cid, p.banner_cid);

-- A sweep goes down the row IDs, because a row's can only fall, when rows before it are deleted.
WITH images AS NOT MATERIALIZED (
    SELECT rowid AS row_id, revision, post_uri AS uri, did, 'post' AS kind, blob_cid, phash, ahash, pdq, pdq_quality FROM blobs
    UNION ALL
    SELECT rowid, revision, did, did, kind, blob_cid, phash, ahash, pdq, pdq_quality FROM profile_blobs
)
SELECT * EXCLUDE (row_id, revision)
FROM (FROM images WHERE revision > $label_id AND NOT $begins_anew UNION ALL FROM images WHERE row_id >= $step_from AND row_id < $step_to)
WHERE ahash IS NOT NULL;
