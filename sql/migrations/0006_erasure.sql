-- Pictures under NEVER_FETCH_LABELS whose owners were erased. They stay covered, and nothing says whose they were.
CREATE TABLE covered_blobs (blob_cid VARCHAR NOT NULL, sha256 VARCHAR);

-- The files of skywatch-tail, which erasure must find even after a sync has stored the blob elsewhere.
CREATE TABLE imported_files (sha256 VARCHAR, blob_cid VARCHAR NOT NULL, storage_path VARCHAR NOT NULL);

INSERT INTO imported_files
SELECT DISTINCT sha256, blob_cid, storage_path
FROM (SELECT sha256, blob_cid, storage_path FROM blobs UNION ALL SELECT sha256, blob_cid, storage_path FROM profile_blobs)
WHERE storage_path IS NOT NULL AND NOT coalesce(ends_with(storage_path, sha256), false);

-- Pictures that were never hashed, because some post had declared the same bytes as a video.
UPDATE blobs SET state = 'pending', reason = 'queued', hashed_at = NULL WHERE is_image AND state = 'captured' AND reason = 'not_an_image';

UPDATE profile_blobs SET state = 'pending', reason = 'queued', hashed_at = NULL WHERE state = 'captured' AND reason = 'not_an_image';
