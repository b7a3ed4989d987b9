-- Begins a plan for Ozone with the accounts that its rules may want something of. Reads scope. Leaves standing, wanted and candidate_parts.
-- First, the posts that count toward a threshold since the last plan are added to their totals.
INSERT INTO tracked_totals
SELECT val, count(DISTINCT hash(uri)) -- the first plan counts millions, whose URIs would not fit in memory
FROM (
    SELECT val, uri FROM labels WHERE id > $label_id AND src = $labeler AND NOT neg AND signature <> 'invalid' AND did IS NOT NULL
    UNION ALL
    SELECT label, uri FROM matches SEMI JOIN staged_tracking USING (rule) WHERE coalesce(found_at > $planned_at, true) AND NOT dry_run
)
WHERE uri LIKE 'at://%/app.bsky.feed.post/%' AND val IN (SELECT val FROM staged_counted)
GROUP BY val
ON CONFLICT DO UPDATE SET posts = posts + excluded.posts;

{{include standing}}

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

{{include count_parts}}
