-- Marks actions as undone, and plans their reversals.
UPDATE actions
SET undone_at = $now, updated_at = $now, revision = nextval('revisions'), next_try_at = NULL,
    state = if(state IN ('planned', 'sending', 'failed'), 'cancelled', state), detail = 'undone'
WHERE id IN (SELECT id FROM staged_undone);

-- What an undone rule found about posts is no strike, and no reason for anything.
UPDATE matches SET dry_run = true WHERE uri <> did AND list_contains($rules::VARCHAR[], rule);

INSERT INTO actions BY NAME
SELECT state, kind, uri, cid, did, val, comment, source, rule, rule_name, evidence, key, planned_at, planned_at AS updated_at
FROM staged_reversals;
