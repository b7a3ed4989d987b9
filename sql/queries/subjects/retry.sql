-- Makes waiting subjects, blobs and actions due, and can revive the subjects and blobs that were given up.
UPDATE subjects
SET state = 'pending', next_try_at = NULL,
    attempts = if(state = 'failed', 0, attempts), failing_since = if(state = 'failed', NULL, failing_since)
WHERE state = 'pending' AND next_try_at IS NOT NULL OR $failed AND state = 'failed';

UPDATE blobs
SET state = if(state = 'failed', 'pending', state), next_try_at = NULL,
    attempts = if(state = 'failed', 0, attempts), failing_since = if(state = 'failed', NULL, failing_since)
WHERE next_try_at IS NOT NULL OR $failed AND state = 'failed' AND sha256 IS NOT NULL;

UPDATE profile_blobs
SET state = if(state = 'failed', 'pending', state), next_try_at = NULL,
    attempts = if(state = 'failed', 0, attempts), failing_since = if(state = 'failed', NULL, failing_since)
WHERE next_try_at IS NOT NULL OR $failed AND state = 'failed' AND sha256 IS NOT NULL;

UPDATE actions SET next_try_at = NULL WHERE next_try_at IS NOT NULL;
