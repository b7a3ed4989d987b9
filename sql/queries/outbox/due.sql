-- The actions to send now, either for lists or for Ozone.
-- Up to $limit of each kind from each rule. What may have been sent already goes first, then what takes something back,
-- and what failed before last. Otherwise the rules take turns.
SELECT * EXCLUDE (turn)
FROM (
    SELECT * EXCLUDE (revision) REPLACE (evidence::VARCHAR AS evidence),
        row_number() OVER (PARTITION BY kind, source, rule, rule_name, val ORDER BY failures, state = 'planned', id) AS turn
    FROM actions
    WHERE state IN ('planned', 'sending') AND (source = 'list') = $lists AND coalesce(next_try_at <= $due_by, true)
      AND (source = 'undo' OR NOT $only_undo)
      AND (kind <> 'list_add' OR state = 'sending' OR list_contains($ready::VARCHAR[], concat_ws(' ', list, val, evidence->>'src')))
)
WHERE turn <= $limit
ORDER BY failures, state = 'planned', is_adverse(kind), turn, id;
