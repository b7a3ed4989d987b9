SELECT DISTINCT ON (image.file) image.sha256, image.storage_path, image.file
FROM (SELECT unnest(images) AS image FROM examples)
WHERE image.file IS NOT NULL;
