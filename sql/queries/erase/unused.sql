-- Takes the files that a row still names off the list of unused ones.
DELETE FROM unused_blobs WHERE storage_path IN (SELECT storage_path FROM all_blobs);
