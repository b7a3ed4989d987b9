-- Makes the chosen actions, or all that failed, due again.
-- One that was claimed before may have been sent, and is treated so.
UPDATE actions
SET state = if(first_sent_at IS NULL, 'planned', 'sending'), attempts = 0, next_try_at = NULL, updated_at = utc_now(), revision = nextval('revisions')
WHERE list_contains($ids::BIGINT[], id) AND undone_at IS NULL AND (state IN ('failed', 'cancelled') OR next_try_at IS NOT NULL)
   OR $all AND state = 'failed';
