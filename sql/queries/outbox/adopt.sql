-- Records labels that Ozone shows as ours, and that the database had lost.
INSERT INTO actions BY NAME
SELECT DISTINCT ON (key) 'sent' AS state, kind, uri, p.cid, s.did, val, s.source, 'unknown' AS rule, key, first_sent_at,
    first_sent_at AS planned_at, $now AS updated_at, 'found in Ozone' AS receipt, '{"why":"sent before this database knew of it"}' AS evidence,
    coalesce(event_at, least(p.createdAt, p.fetched_at)) AS event_at
FROM staged_actions s LEFT JOIN (FROM posts WHERE uri IN (SELECT uri FROM staged_actions)) p USING (uri)
WHERE key NOT IN (SELECT key FROM actions WHERE state <> 'dropped');
