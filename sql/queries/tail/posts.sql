-- A page of the posts in a skywatch-tail file.
SELECT uri, text, facets::VARCHAR AS facets, embeds::VARCHAR AS embeds, langs::VARCHAR AS langs, tags::VARCHAR AS tags,
    created_at, is_reply
FROM posts
ORDER BY rowid
LIMIT $limit OFFSET $offset;
