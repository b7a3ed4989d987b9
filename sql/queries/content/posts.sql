-- Stores fetched posts. Reads staged_posts.
-- The first capture of a post stands. One that was imported without its record is completed, unless it has been edited.
UPDATE posts p
SET facets = s.facets, embeds = s.embeds, langs = s.langs, tags = s.tags, createdAt = s.created_at, cid = s.cid,
    record = s.record, fetched_at = s.fetched_at, source = s.source
FROM staged_posts s
WHERE p.rowid IN (SELECT rowid FROM posts WHERE source = 'import') AND p.uri = s.uri AND p.text = coalesce(s.text, '');

-- An anti-join reads one column, where ON CONFLICT reads many.
INSERT INTO posts BY NAME
SELECT DISTINCT ON (uri) * EXCLUDE (created_at) REPLACE (coalesce(text, '') AS text), created_at AS createdAt
FROM staged_posts ANTI JOIN posts USING (uri)
ORDER BY uri, sampled, fetched_at;
