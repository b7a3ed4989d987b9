-- Counts what forgetting each subject would erase, and says whether anything at all is known of it.
WITH stored AS NOT MATERIALIZED (
    SELECT uri, did, 'post' AS kind FROM posts
    UNION ALL SELECT uri, did, 'context' FROM context_posts
    UNION ALL SELECT uri, did, 'record' FROM records
    UNION ALL SELECT did, did, 'profile' FROM profiles
    UNION ALL SELECT uri, coalesce(did, split_part(uri, '/', 3)), 'blob' FROM all_blobs
    UNION ALL SELECT uri, did, 'mention' FROM subjects WHERE state <> 'forgotten' OR labeled_at IS NOT NULL
    UNION ALL SELECT uri, did, 'mention' FROM scan_queue
),
found AS (
    SELECT s.uri, stored.kind FROM staged_subjects s JOIN stored ON stored.did = s.uri
    UNION ALL
    SELECT s.uri, stored.kind FROM staged_subjects s JOIN stored ON stored.uri = if(s.kind = 'profile', s.did, s.uri) WHERE s.uri <> s.did
)
SELECT s.uri, s.did, s.kind, count(f.kind) > 0 AS is_known,
    count(*) FILTER (f.kind = 'post') AS posts, count(*) FILTER (f.kind = 'context') AS context_posts,
    count(*) FILTER (f.kind = 'record') AS records, count(*) FILTER (f.kind = 'profile') AS profiles, count(*) FILTER (f.kind = 'blob') AS blobs
FROM staged_subjects s LEFT JOIN found f USING (uri)
GROUP BY ALL
ORDER BY s.uri;
