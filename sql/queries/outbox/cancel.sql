-- Cancels the chosen actions, or all that go against someone, unless they are finished.
UPDATE actions
SET state = 'cancelled', next_try_at = NULL, updated_at = utc_now(), revision = nextval('revisions')
WHERE ($all AND is_adverse(kind) OR list_contains($ids::BIGINT[], id)) AND state IN ('planned', 'sending', 'failed');
