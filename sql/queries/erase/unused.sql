-- The listed files that no row names. The others come off the list.
DELETE FROM unused_blobs
WHERE storage_path IN (SELECT storage_path FROM all_blobs)
   -- The same file may be named by another path, as from another folder.
   OR NOT starts_with(storage_path, 's3://') AND ends_with(storage_path, sha256)
      AND sha256 IN (SELECT sha256 FROM all_blobs WHERE NOT starts_with(storage_path, 's3://') AND ends_with(storage_path, sha256));

SELECT DISTINCT sha256, storage_path FROM unused_blobs;
