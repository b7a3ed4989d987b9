-- Finds the accounts that the rules for Ozone may want something of. Reads scope and staged_counted. Trims standing. Leaves candidates.
DELETE FROM standing WHERE src IS DISTINCT FROM $labeler;

-- A label or a withdrawal whose reply was lost has arrived if the stream shows it, even where the server ignores externalId.
UPDATE actions a SET state = 'sent', receipt = 'seen on the stream', updated_at = $now, revision = nextval('revisions')
FROM standing s
WHERE a.state = 'sending' AND s.uri = a.uri AND if(a.kind = 'unlabel', s.neg, s.active)
  AND s.val = CASE WHEN a.kind IN ('label', 'unlabel') THEN a.val WHEN a.kind = 'takedown' THEN '!takedown' END
  AND s.cts > a.first_sent_at - INTERVAL 1 MINUTE;

CREATE OR REPLACE TEMP TABLE candidates (did VARCHAR);

INSERT INTO candidates
SELECT did FROM matches WHERE did IN (FROM scope)
UNION
SELECT did FROM standing JOIN staged_counted USING (val) WHERE active AND uri <> did GROUP BY did HAVING count(*) >= min(threshold);
