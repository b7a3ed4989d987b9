-- The context of posts that were just fetched.
CREATE OR REPLACE TEMP TABLE context_wants AS
SELECT uri AS post_uri, labeled_at, context_of(record, embeds) AS uris FROM staged_sources;

{{include context_links}}
