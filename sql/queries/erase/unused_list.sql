-- The stored files that wait to be deleted.
SELECT DISTINCT sha256, storage_path FROM unused_blobs;
