-- Queues again the pictures that the decoders refused, in blobs or in profile_blobs.
-- Without hashed_at a row settles no other, and when it has one again the image rules see it.
UPDATE {{table}}
SET state = 'pending', reason = 'queued', detail = NULL, hashed_at = NULL, revision = nextval('revisions'),
    attempts = 0, failing_since = NULL, next_try_at = NULL
WHERE is_refusal(reason);
