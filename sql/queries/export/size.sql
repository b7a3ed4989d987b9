-- How many authors a part has, and how many images that are hashed or to be copied. Reads part_posts and part_accounts.
SELECT count(DISTINCT did) AS authors, count(*) FILTER (image.phash IS NOT NULL OR image.pdq IS NOT NULL) AS hashed, count(image.file) AS files
FROM (
    SELECT did, unnest(if(len(images) > 0, images, [NULL])) AS image
    FROM (SELECT did, images FROM part_posts UNION ALL SELECT did, images FROM part_accounts)
);
