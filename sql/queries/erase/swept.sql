-- Takes the files that were deleted off the list of unused ones.
DELETE FROM unused_blobs WHERE storage_path IN (SELECT storage_path FROM staged_swept);
