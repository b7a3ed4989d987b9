-- The stored images of a part, to copy into a data set. Reads examples.
SELECT DISTINCT ON (image.file) image.sha256, image.storage_path, image.file
FROM (SELECT unnest(images) AS image FROM examples WHERE part = $part)
WHERE image.file IS NOT NULL;
