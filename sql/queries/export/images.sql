-- The hashes of a part's images, for grouping authors who share a picture. Reads examples.
SELECT author, image.phash, image.pdq, image.pdq_quality FROM (SELECT author, unnest(images) AS image FROM examples WHERE part = $part);
