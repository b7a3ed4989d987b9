-- Adds the posts that count toward a threshold since the last plan to their totals. Reads staged_counted and staged_tracking.
INSERT INTO tracked_totals
SELECT val, count(DISTINCT hash(uri)) -- the first plan counts millions, whose URIs would not fit in memory
FROM (
    SELECT val, uri FROM labels WHERE id > $label_id AND src = $labeler AND NOT neg AND signature <> 'invalid' AND did IS NOT NULL
    UNION ALL
    SELECT label, uri FROM matches SEMI JOIN staged_tracking USING (rule) WHERE coalesce(found_at > $planned_at, true) AND NOT dry_run
)
WHERE uri LIKE 'at://%/app.bsky.feed.post/%' AND val IN (SELECT val FROM staged_counted)
GROUP BY val
ON CONFLICT DO UPDATE SET posts = posts + excluded.posts;
