-- Stores the fetched posts that are new, and completes imported ones.
CREATE OR REPLACE TEMP TABLE stored_posts AS
FROM {{SELECT rowid AS row_id, uri, source, text FROM posts WHERE uri IN (SELECT uri FROM staged_posts)}};

-- The first capture of a post stands. One that was imported without its record is completed, unless it has been edited.
UPDATE posts p
SET facets = s.facets, embeds = s.embeds, langs = s.langs, tags = s.tags, createdAt = s.created_at, cid = s.cid,
    record = s.record, fetched_at = s.fetched_at, source = s.source, revision = nextval('revisions')
FROM staged_posts s JOIN stored_posts k USING (uri)
WHERE p.rowid = k.row_id AND k.source = 'import' AND k.text = coalesce(s.text, '');

INSERT INTO posts BY NAME
SELECT DISTINCT ON (uri) * EXCLUDE (created_at) REPLACE (coalesce(text, '') AS text), created_at AS createdAt, key_of(uri) AS uri_key
FROM staged_posts ANTI JOIN stored_posts USING (uri)
ORDER BY uri, sampled, fetched_at;
