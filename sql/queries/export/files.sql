-- The stored images to copy into a data set. Reads examples.
SELECT DISTINCT ON (image.file) image.sha256, image.storage_path, image.file
FROM (SELECT unnest(images) AS image FROM examples)
WHERE image.file IS NOT NULL;
