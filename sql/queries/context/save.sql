-- Stores context, and notes which labeled posts now have theirs.
INSERT INTO context_posts BY NAME
SELECT uri, did, cid, coalesce(text, '') AS text, created_at AS createdAt, record, fetched_at, key_of(uri) AS uri_key FROM staged_posts;

INSERT INTO context_links BY NAME
SELECT DISTINCT post_uri, uri, key_of(post_uri) AS post_uri_key
FROM staged_links
SEMI JOIN {{SELECT uri FROM context_posts WHERE uri IN (SELECT uri FROM staged_links)}} USING (uri)
ANTI JOIN {{SELECT post_uri, uri FROM context_links WHERE post_uri IN (SELECT post_uri FROM staged_links)}} USING (post_uri, uri);

-- Most were captured in this transaction, and are found by that time without a search.
UPDATE subjects SET context_at = utc_now() WHERE captured_at = utc_now() AND uri IN (SELECT post_uri FROM staged_completed);

DELETE FROM staged_completed WHERE post_uri IN (SELECT uri FROM subjects WHERE captured_at = utc_now());

UPDATE subjects SET context_at = utc_now()
WHERE rowid IN (
    SELECT row_id FROM {{SELECT rowid AS row_id, context_at FROM subjects WHERE uri IN (SELECT post_uri FROM staged_completed)}}
    WHERE context_at IS NULL
);
