-- The context that the newest labeled posts of earlier runs lack. Reads touched_subjects. Leaves lacking_context and context_wants.
-- After an upgrade every post lacks it, so the newest are chosen by row ID, and only their URIs are read.
CREATE OR REPLACE TEMP TABLE lacking_context AS
WITH newest AS (
    SELECT s.rowid AS row_id, coalesce(s.labeled_at, t.labeled_at) AS rank
    FROM subjects s LEFT JOIN touched_subjects t ON t.row_id = s.rowid
    WHERE s.context_at IS NULL AND s.kind = 'post' AND s.state = 'captured' AND rank IS NOT NULL
    ORDER BY rank DESC
    LIMIT $limit
)
SELECT uri, rank FROM subjects JOIN newest ON row_id = subjects.rowid;

CREATE OR REPLACE TEMP TABLE context_wants AS
SELECT uri AS post_uri, rank AS labeled_at, uris
FROM lacking_context
LEFT JOIN (
    SELECT uri, context_of(if(is_reply, record, NULL), embeds) AS uris
    FROM posts
    WHERE rowid IN (SELECT rowid FROM posts WHERE uri IN (SELECT uri FROM lacking_context))
) USING (uri);
