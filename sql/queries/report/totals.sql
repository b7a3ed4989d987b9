-- How many labels, posts, profiles and images are stored.
SELECT (SELECT count(*) FROM labels WHERE signature <> 'invalid') AS labels, (SELECT count(*) FROM posts) AS posts,
    (SELECT count(*) FROM profiles) AS profiles, (SELECT count(DISTINCT blob_cid) FROM all_blobs WHERE phash IS NOT NULL) AS images;
