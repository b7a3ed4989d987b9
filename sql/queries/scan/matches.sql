-- Stores a scan's matches, and marks those that have lapsed.
-- A post's match stands. A handle's or a profile's holds until a later event no longer matches.
UPDATE matches m
SET began_at = if(m.lapsed OR m.text <> s.text, s.event_at, coalesce(m.began_at, m.event_at)), text = coalesce(s.text, m.text)
FROM (SELECT DISTINCT ON (rule, uri) * FROM staged_matches WHERE source = 'text' AND uri = did AND NOT lapsed) s
WHERE s.rule = m.rule AND s.uri = m.uri AND s.event_at >= m.event_at;

UPDATE matches m
SET lapsed = NOT EXISTS (FROM staged_matches s WHERE s.rule = m.rule AND s.uri = m.uri AND NOT s.lapsed), event_at = c.event_at, found_at = $now, revision = nextval('revisions')
FROM staged_checks c
WHERE m.source = 'text' AND m.uri = c.did AND (m.field = 'handle') = c.is_handle AND c.event_at >= m.event_at;

-- What only a dry run had found counts once the live rule finds it.
UPDATE matches m
SET dry_run = false, found_at = $now, revision = nextval('revisions')
FROM (SELECT DISTINCT ON (rule, uri) * FROM staged_matches WHERE source = 'text' AND NOT dry_run AND NOT lapsed) s
WHERE s.rule = m.rule AND s.uri = m.uri AND m.dry_run;

INSERT INTO matches BY NAME
SELECT DISTINCT ON (rule, uri, blob_cid) * REPLACE ($now AS found_at, if(source = 'image', distance, NULL) AS distance)
FROM staged_matches ANTI JOIN matches USING (rule, uri)
ORDER BY rule, uri, blob_cid, lapsed, dry_run;

-- The queue is replaced.
DELETE FROM scan_queue q
WHERE NOT EXISTS (FROM staged_queue s WHERE s.uri = q.uri AND s.event_at = q.event_at AND s.attempts = q.attempts);

INSERT INTO scan_queue BY NAME SELECT * EXCLUDE (fetched_at) FROM staged_queue ANTI JOIN scan_queue USING (uri);
