-- The hashes of each author's images, for grouping authors who share one. Reads examples.
SELECT did, image.sha256, image.phash, image.pdq, image.pdq_quality FROM (SELECT did, unnest(images) AS image FROM examples);
