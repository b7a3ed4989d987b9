-- Keeps the bare CIDs of blobs that will never have a row.
INSERT INTO covered_blobs SELECT DISTINCT blob_cid, sha256 FROM staged_covered ANTI JOIN covered_blobs USING (blob_cid);
