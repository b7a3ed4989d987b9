-- Finds the accounts that the rules for Ozone may want something of. Reads scope, staged_counted and staged_tracking. Trims standing. Leaves candidates.
DELETE FROM standing WHERE src IS DISTINCT FROM $labeler;

-- A label or a withdrawal whose reply was lost has arrived if the stream shows it, even where the server ignores externalId.
UPDATE actions a SET state = 'sent', receipt = 'seen on the stream', updated_at = $now, revision = nextval('revisions')
FROM standing s
WHERE a.state = 'sending' AND s.uri = a.uri AND if(a.kind = 'unlabel', s.neg, s.active)
  AND s.val = CASE WHEN a.kind IN ('label', 'unlabel') THEN a.val WHEN a.kind = 'takedown' THEN '!takedown' END
  AND s.cts > a.first_sent_at - INTERVAL 1 MINUTE;

INSERT INTO tracked_totals
SELECT val, count(DISTINCT uri)
FROM (
    SELECT val, uri FROM labels WHERE id > $label_id AND src = $labeler AND NOT neg AND signature <> 'invalid' AND {{in scope}}
    UNION ALL
    SELECT label, uri
    FROM matches SEMI JOIN staged_tracking USING (rule)
    WHERE coalesce(found_at > $planned_at, true) AND NOT dry_run AND {{in scope}}
)
WHERE uri LIKE 'at://%/app.bsky.feed.post/%' AND val IN (SELECT val FROM staged_counted)
GROUP BY val
ON CONFLICT DO UPDATE SET posts = posts + excluded.posts;

CREATE OR REPLACE TEMP TABLE candidates (did VARCHAR);

INSERT INTO candidates
SELECT did FROM matches WHERE {{in scope}}
UNION
SELECT did FROM standing JOIN staged_counted USING (val) WHERE active AND uri <> did GROUP BY did HAVING count(*) >= min(threshold);
