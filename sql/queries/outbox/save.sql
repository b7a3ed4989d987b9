-- Saves how far each action has got, and what that means for the lists and the matches.
UPDATE actions a
SET state = s.state, rkey = s.rkey, first_sent_at = s.first_sent_at, receipt = s.receipt, detail = s.detail,
    attempts = s.attempts, failures = s.failures, next_try_at = s.next_try_at, updated_at = $now, revision = nextval('revisions')
FROM staged_actions s
WHERE a.id = s.id;

DELETE FROM list_items
WHERE (list, rkey) IN (SELECT (list, rkey) FROM staged_actions WHERE state = 'sent' AND kind = 'list_remove');

INSERT INTO list_items BY NAME
SELECT list, did, rkey, $now AS found_at, $now AS seen_at
FROM staged_actions ANTI JOIN list_items USING (list, rkey)
WHERE state = 'sent' AND kind = 'list_add';

-- An action is dropped here when the account no longer shows what was matched.
UPDATE matches m
SET lapsed = true, found_at = $now, revision = nextval('revisions')
FROM staged_actions s
WHERE s.state = 'dropped' AND m.rule = s.rule AND m.uri = s.did AND m.blob_cid IS NOT DISTINCT FROM (s.evidence::JSON->>'blob_cid');
