-- Saves the outcome of each download, in blobs or in profile_blobs.
CREATE OR REPLACE TEMP TABLE open_blobs AS
SELECT row_id, blob_cid
FROM {{SELECT rowid AS row_id, blob_cid, state, storage_path FROM {{table}} WHERE sha256 IN (SELECT sha256 FROM staged_downloads)}}
WHERE state <> 'captured'
   -- A captured row changes only if its bytes were to be stored.
   OR storage_path IS NULL AND blob_cid IN (SELECT blob_cid FROM staged_downloads WHERE storage_path IS NOT NULL OR state <> 'captured');

-- Bytes that were read settle every row with that CID, except that a video's are not hashed and settle no picture.
-- A failure concerns one account's copy, and erases nothing.
UPDATE {{table}} b
SET phash = coalesce(d.phash, b.phash), ahash = coalesce(d.ahash, b.ahash), pdq = coalesce(d.pdq, b.pdq),
    pdq_quality = if(d.pdq IS NULL, b.pdq_quality, d.pdq_quality), storage_path = coalesce(d.storage_path, b.storage_path),
    mimetype = coalesce(b.mimetype, d.mimetype), size = coalesce(nullif(d.size, 0), b.size),
    state = 'captured', reason = d.reason, detail = d.detail, attempts = 0, failing_since = NULL, next_try_at = NULL,
    hashed_at = coalesce(b.hashed_at, utc_now()), revision = if(b.hashed_at IS NULL, nextval('revisions'), b.revision)
FROM (SELECT DISTINCT ON (blob_cid) * FROM staged_downloads WHERE state = 'captured' ORDER BY blob_cid, is_image DESC, phash NULLS LAST) d
JOIN open_blobs o USING (blob_cid)
WHERE b.rowid = o.row_id AND (d.is_image OR NOT {{is_image}})
  AND (b.state <> 'captured' OR b.storage_path IS NULL AND d.storage_path IS NOT NULL);

UPDATE {{table}} b
SET state = CASE WHEN d.state = 'pending' AND b.state = 'captured' THEN 'captured' ELSE d.state END,
    reason = CASE WHEN b.hashed_at IS NULL THEN d.reason ELSE b.reason END,
    detail = d.detail, attempts = d.attempts, failing_since = d.failing_since, next_try_at = d.next_try_at
FROM staged_downloads d JOIN open_blobs o USING (blob_cid)
WHERE b.rowid = o.row_id AND b.did = d.did AND d.state <> 'captured' AND (b.state <> 'captured' OR b.storage_path IS NULL)
  AND NOT EXISTS (FROM staged_downloads s WHERE s.blob_cid = d.blob_cid AND s.state = 'captured' AND (s.is_image OR NOT d.is_image));
