-- The newest actions, of one state or subject if that is asked for.
SELECT * EXCLUDE (revision) REPLACE (evidence::VARCHAR AS evidence)
FROM actions
WHERE coalesce(state = $state, true) AND coalesce($subject IN (uri, did), true) AND coalesce(planned_at >= $planned_since, true)
ORDER BY id DESC
LIMIT $limit;
