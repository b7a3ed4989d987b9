-- Whether any blob's bytes are in storage.
SELECT EXISTS (FROM all_blobs WHERE storage_path IS NOT NULL) AS any_stored;
