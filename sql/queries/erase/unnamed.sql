-- The blobs just erased that no row uses any more, and whose rows named no file. Reads erased_blobs.
SELECT DISTINCT sha256 FROM erased_blobs WHERE storage_path IS NULL AND sha256 IS NOT NULL;
