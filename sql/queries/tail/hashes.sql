-- Gives blobs that are not hashed yet the hash and the file that skywatch-tail had.
UPDATE blobs b
SET ahash = coalesce(b.ahash, s.ahash), storage_path = coalesce(b.storage_path, s.storage_path), revision = nextval('revisions')
FROM staged_hashes s
WHERE b.post_uri = s.uri AND b.blob_cid = s.blob_cid AND b.hashed_at IS NULL
  AND (b.ahash IS NULL AND s.ahash IS NOT NULL OR b.storage_path IS NULL AND s.storage_path IS NOT NULL);

UPDATE profile_blobs b
SET ahash = coalesce(b.ahash, s.ahash), storage_path = coalesce(b.storage_path, s.storage_path),
    mimetype = coalesce(b.mimetype, s.mimetype), revision = nextval('revisions')
FROM staged_hashes s
WHERE b.did = s.uri AND b.blob_cid = s.blob_cid AND b.hashed_at IS NULL;

INSERT INTO imported_files
SELECT DISTINCT sha256, blob_cid, storage_path
FROM staged_hashes ANTI JOIN imported_files USING (blob_cid, storage_path)
WHERE storage_path IS NOT NULL AND blob_cid IN (SELECT blob_cid FROM all_blobs);
