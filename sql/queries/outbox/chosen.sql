-- The actions that are chosen by their ids, or by their rule's name or ids. Reads staged_ids.
SELECT * EXCLUDE (revision) REPLACE (evidence::VARCHAR AS evidence)
FROM actions
WHERE id IN (SELECT id FROM staged_ids) OR (rule_name = $name OR list_contains($rules::VARCHAR[], rule)) AND source <> 'undo'
ORDER BY id;
