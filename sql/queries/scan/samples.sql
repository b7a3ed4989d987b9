-- The samples among some posts, or by some accounts. One that is labeled or matched is kept, as any captured post is.
SELECT uri
FROM (
    SELECT uri FROM posts WHERE sampled AND uri IN (SELECT uri FROM staged_subjects)
    UNION
    SELECT uri FROM posts WHERE sampled AND did IN (SELECT uri FROM staged_subjects)
)
ANTI JOIN labels USING (uri)
ANTI JOIN matches USING (uri);
