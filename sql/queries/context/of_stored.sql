-- The context that the newest labeled posts of earlier runs lack.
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
SELECT uri, max(labeled_at)
FROM staged_mentions
SEMI JOIN {{SELECT uri FROM subjects WHERE uri IN (SELECT uri FROM staged_mentions)
    AND labeled_at IS NULL AND context_at IS NULL AND kind = 'post' AND state = 'captured'}} USING (uri)
GROUP BY uri
ORDER BY labeled_at DESC
LIMIT $limit;

CREATE OR REPLACE TEMP TABLE context_wants AS
SELECT uri AS post_uri, labeled_at, uris
FROM lacking_context
LEFT JOIN (
    SELECT uri, context_of(if(is_reply, record, NULL), embeds) AS uris
    FROM {{SELECT uri, is_reply, record, embeds FROM posts WHERE uri IN (SELECT uri FROM lacking_context)}}
) USING (uri);

{{include context_links}}
