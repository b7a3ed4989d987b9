-- Brings the actions in line with the plan, and saves the planner's place. Reads scope and staged_allowed. Trims wanted. Leaves chosen.
DELETE FROM wanted WHERE did IN (SELECT did FROM staged_allowed);

UPDATE actions
SET state = 'dropped', updated_at = $now, next_try_at = NULL,
    detail = 'its reason lapsed, or its rule was removed' || if(state = 'sending', '; it may have been sent before that', '')
WHERE state IN ('planned', 'sending', 'failed') AND (source = 'list') = ($name = 'lists') AND {{in scope}}
  AND key NOT IN (SELECT key FROM wanted);

CREATE OR REPLACE TEMP TABLE chosen AS SELECT DISTINCT ON (key) * FROM wanted ORDER BY key, rule, comment;

-- What has not left yet follows the rules as they are now.
UPDATE actions a
SET comment = w.comment, hours = w.hours, source = w.source, rule = w.rule, evidence = w.evidence
FROM chosen w
WHERE a.key = w.key AND a.state = 'planned'
  AND (a.rule <> w.rule OR a.comment[22:] IS DISTINCT FROM w.comment[22:] OR a.hours IS DISTINCT FROM w.hours);

DELETE FROM planners WHERE name = $name;

INSERT INTO planners VALUES ($name, $fingerprint, (SELECT coalesce(max(id), 0) FROM labels), $now, if($full, $now, $full_at));

-- An event is sent once for ever. A list item may come and go.
INSERT INTO actions BY NAME
SELECT *, $now AS planned_at, $now AS updated_at
FROM chosen
WHERE key NOT IN (SELECT key FROM actions WHERE state <> 'dropped' AND NOT (state = 'sent' AND source = 'list'))
ORDER BY did, kind;
