-- Counts the posts and accounts that each rule has hit, and what became of its actions on them.
-- A label or takedown is overruled if it was withdrawn and not by us, or if the last look before sending found it so.
WITH adverse AS (FROM actions WHERE is_adverse(kind)),
withdrawn AS (
    SELECT a.id
    FROM adverse a
    JOIN labels l ON l.uri = a.uri AND l.val = if(a.kind = 'takedown', '!takedown', a.val) AND l.cts > a.first_sent_at
    WHERE a.state = 'sent' AND a.kind IN ('label', 'takedown') AND l.neg AND l.signature <> 'invalid'
      AND ($labeler IS NULL OR l.src = $labeler OR l.src IN (SELECT did FROM bindings WHERE handle = $labeler))
      AND NOT EXISTS (
        FROM actions ours
        WHERE ours.uri = a.uri AND ours.id > a.id AND ours.first_sent_at <= l.cts + INTERVAL 1 MINUTE AND ours.state = 'sent'
          AND if(a.kind = 'takedown', ours.kind = 'reverse_takedown', ours.kind = 'unlabel' AND ours.val = a.val)
      )
),
hits AS (
    SELECT rule, rule_name, coalesce(evidence->>'uri', uri) AS uri, state,
        id IN (FROM withdrawn) OR coalesce(starts_with(detail, $overruled), false) AS is_overruled,
        undone_at IS NOT NULL OR state = 'cancelled' AS is_stopped
    FROM adverse
    UNION ALL
    SELECT rule, rule_name, uri, NULL, false, false
    FROM matches
    LEFT JOIN (SELECT rule, arg_max(rule_name, id) AS rule_name FROM adverse GROUP BY rule) USING (rule)
)
SELECT rule_name, if(rule_name IS NULL, rule, NULL) AS id, count(DISTINCT uri) AS hits,
    count(DISTINCT uri) FILTER (state IN ('planned', 'sending', 'failed')) AS waiting, count(DISTINCT uri) FILTER (state = 'sent') AS sent,
    count(DISTINCT uri) FILTER (is_overruled) AS overruled, count(DISTINCT uri) FILTER (is_stopped AND NOT is_overruled) AS stopped
FROM hits
GROUP BY ALL
ORDER BY hits DESC, rule_name, id
LIMIT 100;
