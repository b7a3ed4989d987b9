-- The actions that are chosen by their ids, or by their rule's name or ids.
SELECT * EXCLUDE (revision) REPLACE (evidence::VARCHAR AS evidence)
FROM actions
WHERE list_contains($ids::BIGINT[], id) OR (rule_name = $name OR list_contains($rules::VARCHAR[], rule)) AND source <> 'undo'
ORDER BY id;
