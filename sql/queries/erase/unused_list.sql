SELECT DISTINCT sha256, storage_path FROM unused_blobs;
