-- Brings the actions in line with the plan. Reads scope and wanted.
UPDATE actions
SET state = 'dropped', updated_at = $now, revision = nextval('revisions'), next_try_at = NULL,
    detail = 'its reason lapsed, or its rule was removed' || if(state = 'sending', '; it may have been sent before that', '')
WHERE state IN ('planned', 'sending', 'failed') AND source <> 'undo' AND (source = 'list') = ($name = 'lists') AND did IN (FROM scope)
  AND key NOT IN (SELECT key FROM wanted);

DELETE FROM actions WHERE state = 'dry_run' AND (source = 'list') = ($name = 'lists') AND did IN (FROM scope) AND key NOT IN (SELECT key FROM wanted);

-- What has not arrived yet follows the rules as they are now. A comment opens with its time, which is no change.
UPDATE actions a
SET comment = w.comment, hours = w.hours, source = w.source, rule = w.rule, rule_name = w.rule_name, val = w.val,
    evidence = w.evidence, blob_cids = w.blob_cids, event_at = w.event_at, cleared_at = w.cleared_at
FROM wanted w
WHERE a.key = w.key AND a.state IN ('planned', 'sending', 'failed', 'dry_run')
  AND (a.rule, a.rule_name, a.val, a.comment[22:], a.hours, a.blob_cids, a.event_at, a.cleared_at, a.evidence::VARCHAR)
      IS DISTINCT FROM (w.rule, w.rule_name, w.val, w.comment[22:], w.hours, w.blob_cids, w.event_at, w.cleared_at, w.evidence::VARCHAR);

INSERT INTO actions BY NAME
SELECT *, $now AS planned_at, $now AS updated_at
FROM wanted
WHERE state = 'dry_run' AND key NOT IN (SELECT key FROM actions WHERE state = 'dry_run')
ORDER BY did, kind;

-- An event is sent once for ever. A list item may come and go.
INSERT INTO actions BY NAME
SELECT *, $now AS planned_at, $now AS updated_at
FROM wanted
WHERE state = 'planned' AND key NOT IN (SELECT key FROM actions WHERE state <> 'dropped' AND NOT (state = 'sent' AND source = 'list'))
ORDER BY did, kind;
