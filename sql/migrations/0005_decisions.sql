ALTER TABLE actions ADD COLUMN rule_name VARCHAR;

ALTER TABLE actions ADD COLUMN blob_cids VARCHAR[];

ALTER TABLE actions ADD COLUMN event_at TIMESTAMP;

ALTER TABLE actions ADD COLUMN cleared_at TIMESTAMP;

ALTER TABLE actions ADD COLUMN undone_at TIMESTAMP;

-- When a handle or profile took on what matched, if it has been tested again since.
ALTER TABLE matches ADD COLUMN began_at TIMESTAMP;

ALTER TABLE matches ADD COLUMN dry_run BOOLEAN DEFAULT false;

-- A threshold is a new rule whenever its terms change. A burst that ended by not_before begins no action.
ALTER TABLE threshold_rules ADD COLUMN terms VARCHAR;

ALTER TABLE threshold_rules ADD COLUMN not_before TIMESTAMP;

-- Text rules that matched too much of a scan.
CREATE TABLE held_rules (rule VARCHAR NOT NULL, matched BIGINT NOT NULL, tested BIGINT NOT NULL, held_at TIMESTAMP NOT NULL);

-- The earlier release has decided about every burst up to its last plan, and that stands.
UPDATE threshold_rules SET not_before = (SELECT max(planned_at) FROM planners WHERE name = 'events');

UPDATE actions a
SET cleared_at = n.cts
FROM (
    SELECT a.id, max(if(l.neg, l.cts, l.exp)) AS cts
    FROM actions a JOIN labels l ON l.uri = a.uri AND l.val = a.val
    WHERE a.source = 'threshold' AND (l.neg OR l.exp <= a.planned_at) AND l.signature <> 'invalid' AND l.received_at <= a.planned_at
    GROUP BY a.id
) n
WHERE a.id = n.id;

UPDATE actions a
SET event_at = t.event_at
FROM (
    SELECT uri, coalesce(min(m.event_at), min(least(p.createdAt, p.fetched_at))) AS event_at
    FROM (SELECT uri FROM actions WHERE kind = 'label' AND uri <> did) LEFT JOIN matches m USING (uri) LEFT JOIN posts p USING (uri)
    GROUP BY uri
) t
WHERE a.kind = 'label' AND a.uri = t.uri;
