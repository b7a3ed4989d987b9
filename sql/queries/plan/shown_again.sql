-- Lets an avatar or a banner count again that was found replaced before sending, and has been seen since.
UPDATE matches m
SET lapsed = false, found_at = $now, revision = nextval('revisions')
FROM profiles p
WHERE m.source = 'image' AND m.lapsed AND p.did = m.did AND p.checked_at > m.found_at AND m.blob_cid IN (p.avatar_cid, p.banner_cid);
