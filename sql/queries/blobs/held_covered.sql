-- The posts and accounts that have a stored file which is now covered.
{{include all_forbidden}}

SELECT DISTINCT if(uri = did, 'at://' || did || '/app.bsky.actor.profile/self', uri) AS uri
FROM all_blobs
WHERE storage_path IS NOT NULL AND sha256 IN (FROM forbidden_blobs)
ORDER BY 1;
