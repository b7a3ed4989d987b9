-- The figures on actions and thresholds, each with its name and labels as a metric.
SELECT 'actions' AS name, [state] AS labels, count(*) AS value FROM actions GROUP BY state
UNION ALL
SELECT 'posts_tracked', [label], posts FROM tracked_totals
UNION ALL
SELECT 'thresholds_met', [array_to_string(evidence->>'$.labels[*]', ','), val], count(DISTINCT did)
FROM actions
WHERE source = 'threshold' AND state <> 'dry_run'
GROUP BY 2
UNION ALL
SELECT 'account_actions', [kind, if(source = 'threshold', array_to_string(evidence->>'$.labels[*]', ','), val), success::VARCHAR],
    sum(if(success, (state = 'sent')::INTEGER, failures))::BIGINT
FROM actions, (VALUES (true), (false)) AS outcome(success)
WHERE source <> 'list' AND uri = did AND state <> 'dry_run'
GROUP BY 2
ORDER BY ALL;
