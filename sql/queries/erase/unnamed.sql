-- The blobs just erased for which no row names a file. Reads erased_blobs.
SELECT DISTINCT sha256 FROM erased_blobs WHERE storage_path IS NULL AND sha256 IS NOT NULL;
