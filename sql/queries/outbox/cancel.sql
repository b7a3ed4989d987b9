-- Cancels the chosen actions, or all, unless they are finished. Reads staged_ids.
UPDATE actions
SET state = 'cancelled', next_try_at = NULL, updated_at = utc_now(), revision = nextval('revisions')
WHERE ($all OR id IN (SELECT id FROM staged_ids)) AND state IN ('planned', 'sending', 'failed');
