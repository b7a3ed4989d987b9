-- A page of the subjects that have content here, to be checked for deletion.
SELECT *, 'pending' AS state
FROM (
    SELECT uri, did, 'post' AS kind FROM posts
    UNION ALL SELECT uri, did, 'post' FROM context_posts ANTI JOIN posts USING (uri)
    UNION ALL SELECT uri, did, 'record' FROM records
    UNION ALL SELECT did, did, 'profile' FROM profiles
)
WHERE coalesce(uri > $after, true)
ORDER BY uri
LIMIT $limit;
