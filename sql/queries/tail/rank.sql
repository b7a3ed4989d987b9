-- Gives imported blobs the time of their owner's label, so that they do not go ahead of newer ones.
UPDATE blobs b SET labeled_at = s.labeled_at FROM subjects s WHERE b.labeled_at IS NULL AND s.uri = b.post_uri AND s.labeled_at IS NOT NULL;

UPDATE profile_blobs b
SET labeled_at = s.labeled_at
FROM (SELECT did, max(labeled_at) AS labeled_at FROM subjects WHERE kind = 'profile' GROUP BY did) s
WHERE b.labeled_at IS NULL AND s.did = b.did AND s.labeled_at IS NOT NULL;
