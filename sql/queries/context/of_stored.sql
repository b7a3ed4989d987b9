-- The context that the newest labeled posts of earlier runs lack. Reads touched_subjects. Leaves lacking_context and context_wants.
-- After an upgrade every post lacks it, so the newest are chosen by row ID, and only their URIs are read.
CREATE OR REPLACE TEMP TABLE lacking_context AS
WITH newest AS MATERIALIZED (
    SELECT rowid FROM subjects
    WHERE $with_context AND context_at IS NULL AND kind = 'post' AND state = 'captured' AND labeled_at IS NOT NULL
    ORDER BY labeled_at DESC
    LIMIT $limit
)
SELECT uri, labeled_at FROM subjects WHERE rowid IN (FROM newest)
UNION ALL
-- What a scan kept wants its context once it has a label.
SELECT uri, labeled_at FROM touched_subjects
WHERE context_at IS NULL AND kind = 'post' AND state = 'captured' AND last_labeled_at IS NULL
ORDER BY labeled_at DESC
LIMIT $limit;

CREATE OR REPLACE TEMP TABLE context_wants AS
SELECT uri AS post_uri, labeled_at, uris
FROM lacking_context
LEFT JOIN (
    SELECT uri, context_of(if(is_reply, record, NULL), embeds) AS uris
    FROM {{SELECT uri, is_reply, record, embeds FROM posts WHERE uri IN (SELECT uri FROM lacking_context)}}
) USING (uri);
