-- A row for each post that is wanted as context, newest label first, and an empty one for a post that wants none.
WITH links AS (SELECT post_uri, labeled_at, unnest(if(len(uris) > 0, uris, [NULL])) AS uri FROM context_wants),
settled AS (
    FROM {{SELECT uri FROM context_posts WHERE uri IN (SELECT uri FROM links)}}
    UNION ALL
    SELECT uri FROM subjects WHERE state = 'forgotten'
)
SELECT *,
    uri IS NULL OR uri IN (FROM settled) OR split_part(uri, '/', 3) IN (SELECT uri FROM subjects WHERE reason = 'account') AS is_settled
FROM links
ORDER BY labeled_at DESC, post_uri, uri;
