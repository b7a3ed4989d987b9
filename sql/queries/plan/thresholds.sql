-- Plans actions on accounts that meet a threshold. Reads scope, standing, live_matches, staged_thresholds and staged_effects. Adds to wanted.
INSERT INTO threshold_rules SELECT DISTINCT rule, $now FROM staged_thresholds ANTI JOIN threshold_rules USING (rule);

INSERT INTO tracked_totals
SELECT val, count(DISTINCT uri)
FROM (
    SELECT val, uri FROM labels WHERE id > $label_id AND src = $labeler AND NOT neg AND signature <> 'invalid'
      AND {{in scope}}
    UNION ALL
    SELECT label, uri
    FROM live_matches
    WHERE coalesce(found_at > $planned_at, true) AND rule IN (SELECT rule FROM staged_effects WHERE kind = 'track')
)
WHERE uri LIKE 'at://%/app.bsky.feed.post/%' AND val IN (SELECT unnest(labels) FROM staged_thresholds)
GROUP BY val
ON CONFLICT DO UPDATE SET posts = posts + excluded.posts;

INSERT INTO wanted BY NAME
WITH t AS (SELECT *, to_seconds(window_seconds) AS span FROM staged_thresholds JOIN threshold_rules USING (rule)),
marks AS (
    SELECT did, uri, val, cts FROM standing WHERE active AND uri LIKE 'at://%/app.bsky.feed.post/%'
    UNION ALL
    SELECT did, uri, label, event_at
    FROM live_matches m
    WHERE rule IN (SELECT rule FROM staged_effects WHERE kind = 'track')
      AND NOT EXISTS (FROM standing s WHERE s.uri = m.uri AND s.val = m.label AND s.neg)
),
posts AS (
    SELECT entry, did, uri, min(cts) AS labeled_at
    FROM marks JOIN (SELECT entry, unnest(labels) AS val FROM t) USING (val)
    GROUP BY ALL
),
-- An account that has the label is skipped, unless we gave it and have more to send. Once the label is
-- withdrawn, only later posts count.
strikes AS (
    SELECT p.*, t.threshold, t.span, t.since
    FROM posts p
    JOIN t USING (entry)
    LEFT JOIN standing own ON own.uri = p.did AND own.val = t.account_label
    WHERE own.id IS NULL OR NOT own.active AND p.labeled_at > own.cts
       OR own.active AND (p.did, own.val) IN (SELECT (uri, val) FROM actions WHERE kind = 'label' AND state = 'sent')
          AND (p.did, own.val) IN (SELECT (uri, val) FROM actions WHERE source = 'threshold' AND state IN ('planned', 'sending', 'failed'))
),
-- The rule is met if, at some moment since it was added, the window before that moment held enough posts.
bursts AS (
    SELECT entry, did, uri, labeled_at,
        lag(labeled_at, threshold - 1) OVER turn >= greatest(labeled_at, since) - span AS is_met,
        count(*) OVER (PARTITION BY entry, did ORDER BY labeled_at RANGE BETWEEN span PRECEDING AND CURRENT ROW) AS posts
    FROM strikes
    WINDOW turn AS (PARTITION BY entry, did ORDER BY labeled_at, uri)
),
met AS (
    SELECT entry, did, max(posts) FILTER (is_met) AS posts, arg_max(uri, labeled_at, 10) AS latest
    FROM bursts
    GROUP BY ALL
    HAVING bool_or(is_met)
)
SELECT kind, did AS uri, did, account_label AS val, 'threshold' AS source, rule,
    printf('%s: %s (based on %d posts).', strftime($now, '%Y-%m-%dT%H:%M:%SZ'), account_comment, posts) AS comment,
    {why: printf('%d posts labeled %s', posts, array_to_string(labels, ' or ')), posts: posts, threshold: threshold,
        labels: labels, latest: latest}::JSON AS evidence,
    concat_ws(' ', kind, did, account_label) AS key
FROM met JOIN t USING (entry), unnest(t.kinds) AS k(kind);
