-- Takes the files that a row still names off the list of unused ones.
DELETE FROM unused_blobs
WHERE storage_path IN (SELECT storage_path FROM all_blobs)
   -- The same file may be named by another path, as from another folder.
   OR NOT starts_with(storage_path, 's3://') AND ends_with(storage_path, sha256)
      AND sha256 IN (SELECT sha256 FROM all_blobs WHERE NOT starts_with(storage_path, 's3://') AND ends_with(storage_path, sha256));
