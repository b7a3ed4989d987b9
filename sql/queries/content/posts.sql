-- The first capture of a post stands. One that was imported without its record is completed, unless it has been edited.
INSERT INTO posts BY NAME
SELECT DISTINCT ON (uri) * EXCLUDE (created_at) REPLACE (coalesce(text, '') AS text), created_at AS createdAt
FROM staged_posts
ORDER BY uri, sampled, fetched_at
ON CONFLICT DO UPDATE
SET facets = excluded.facets, embeds = excluded.embeds, langs = excluded.langs, tags = excluded.tags,
    createdAt = excluded.createdAt, cid = excluded.cid, record = excluded.record, fetched_at = excluded.fetched_at,
    source = excluded.source
WHERE record IS NULL AND text = excluded.text;
