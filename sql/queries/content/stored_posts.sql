-- Finds the fetched posts that are stored already, and completes imported ones. Reads staged_posts. Leaves stored_posts.
CREATE OR REPLACE TEMP TABLE stored_posts AS
SELECT rowid AS row_id, uri, source FROM posts WHERE uri IN (SELECT uri FROM staged_posts);

-- The first capture of a post stands. One that was imported without its record is completed, unless it has been edited.
UPDATE posts p
SET facets = s.facets, embeds = s.embeds, langs = s.langs, tags = s.tags, createdAt = s.created_at, cid = s.cid,
    record = s.record, fetched_at = s.fetched_at, source = s.source, revision = nextval('revisions')
FROM (SELECT row_id, s.* FROM staged_posts s JOIN stored_posts k USING (uri) WHERE k.source = 'import') s
WHERE p.rowid = s.row_id AND p.text = coalesce(s.text, '');
