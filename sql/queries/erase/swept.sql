DELETE FROM unused_blobs WHERE storage_path IN (SELECT storage_path FROM staged_swept);
