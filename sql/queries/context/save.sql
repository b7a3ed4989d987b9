-- Stores context, and notes which labeled posts now have theirs. Reads staged_context, staged_links and staged_completed.
INSERT INTO context_posts BY NAME
SELECT uri, did, cid, coalesce(text, '') AS text, created_at AS createdAt, record, fetched_at FROM staged_context;

INSERT INTO context_links
SELECT DISTINCT post_uri, uri FROM staged_links
WHERE uri IN (SELECT uri FROM context_posts)
EXCEPT
SELECT post_uri, uri FROM context_links WHERE post_uri IN (SELECT post_uri FROM staged_links);

UPDATE subjects SET context_at = utc_now()
WHERE context_at IS NULL AND uri IN (SELECT post_uri FROM staged_completed);
