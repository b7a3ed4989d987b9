-- Begins a plan with the labels as they stand.
-- A plan is for the accounts in scope, the members of the lists that it prunes, and the accounts of one step of a sweep.
DELETE FROM scope WHERE $begins_anew;

INSERT INTO scope SELECT DISTINCT did FROM list_items WHERE list_contains($pruned::VARCHAR[], list);

-- The last word on each label that the rules mention. Anyone can name a src, so a label counts if its signature is
-- valid, or if it has none and came from that labeler's own stream.
CREATE OR REPLACE TEMP TABLE standing AS
SELECT id, src, uri, did, val, cts, exp, neg, NOT neg AND coalesce(exp > $now, true) AS active
FROM (
    FROM {{SELECT * EXCLUDE (cid, raw, received_at) FROM labels WHERE did IN (FROM scope) AND list_contains($vals::VARCHAR[], val)}}
    UNION ALL
    SELECT * EXCLUDE (cid, raw, received_at) FROM labels
    WHERE did_key >= $step_from AND did_key < $step_to AND list_contains($vals::VARCHAR[], val)
    UNION ALL
    SELECT * EXCLUDE (cid, raw, received_at) FROM labels
    WHERE did_key IS NULL AND key_of(did) >= $step_from AND key_of(did) < $step_to AND list_contains($vals::VARCHAR[], val)
)
WHERE did IS NOT NULL
  AND (signature = 'valid' OR signature <> 'invalid' AND NOT $verify
       OR signature = 'unsigned' AND stream || ' ' || src IN (SELECT url || ' ' || src FROM streams))
{{include last_word}};

INSERT INTO scope
SELECT did
FROM (SELECT did FROM standing UNION SELECT did FROM matches UNION SELECT did FROM actions UNION SELECT did FROM list_items)
WHERE $step_to > 0 AND key_of(did) >= $step_from AND key_of(did) < $step_to;

CREATE OR REPLACE TEMP TABLE wanted AS
SELECT state, kind, uri, cid, did, val, hours, comment, list, rkey, source, rule, rule_name, evidence, key, blob_cids, event_at, cleared_at
FROM actions
LIMIT 0;
