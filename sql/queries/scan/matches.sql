-- Stores a scan's matches, and marks those that have lapsed. Reads staged_matches and staged_checks.
-- A post's match stands. A handle's or a profile's holds until a later event no longer matches.
UPDATE matches m
SET lapsed = NOT EXISTS (FROM staged_matches s WHERE s.rule = m.rule AND s.uri = m.uri), event_at = c.event_at, found_at = $now
FROM staged_checks c
WHERE m.source = 'text' AND m.uri = c.did AND (m.field = 'handle') = c.is_handle AND c.event_at >= m.event_at;

INSERT INTO matches BY NAME
SELECT DISTINCT ON (rule, uri) * EXCLUDE (distance) REPLACE ($now AS found_at) FROM staged_matches ANTI JOIN matches USING (rule, uri);
