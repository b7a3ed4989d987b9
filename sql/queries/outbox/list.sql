-- The newest actions, of one state or subject if that is asked for.
SELECT * EXCLUDE (evidence, updated_at), evidence::VARCHAR AS evidence
FROM actions
WHERE coalesce(state = $state, true) AND coalesce($subject IN (uri, did), true)
ORDER BY id DESC
LIMIT $limit;
