-- The newest actions that are not sent yet, each with the number of all such.
SELECT id, state, kind, uri, did, val, list, rule, rule_name, planned_at, count(*) OVER () AS total
FROM actions
WHERE state IN ('planned', 'sending', 'failed', 'dry_run')
ORDER BY id DESC
LIMIT 25;
