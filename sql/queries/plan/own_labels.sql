-- Keeps only our own labeler's labels, and finds the matches that count. Reads scope and staged_exempt. Trims standing. Leaves live_matches.
DELETE FROM standing WHERE src IS DISTINCT FROM $labeler;

-- A label whose reply was lost has arrived if the stream shows it, even where the server ignores externalId.
UPDATE actions a SET state = 'sent', receipt = 'seen on the stream', updated_at = $now
FROM standing s
WHERE a.state = 'sending' AND s.uri = a.uri AND s.active
  AND s.val = CASE a.kind WHEN 'label' THEN a.val WHEN 'takedown' THEN '!takedown' END
  AND s.cts > a.first_sent_at - INTERVAL 1 MINUTE;

-- An avatar or a banner counts only while the profile shows it.
CREATE OR REPLACE TEMP TABLE live_matches AS
SELECT m.*
FROM matches m ANTI JOIN staged_exempt USING (rule, did)
WHERE NOT lapsed AND {{in scope}}
  AND (field NOT IN ('avatar', 'banner') OR EXISTS (FROM profiles p WHERE p.did = m.did AND m.blob_cid IN (p.avatar_cid, p.banner_cid)));
