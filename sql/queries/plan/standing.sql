-- Begins a plan with the labels as they stand. Reads scope and staged_values. Leaves standing, and an empty wanted.
-- The last word on each label that the rules mention. Anyone can name a src, so a label counts if its signature is
-- valid, or if it has none and came from that labeler's own stream.
CREATE OR REPLACE TEMP TABLE standing AS
SELECT id, src, uri, did, val, cts, exp, neg, NOT neg AND coalesce(exp > $now, true) AS active
FROM labels
WHERE {{in scope}} AND val IN (SELECT val FROM staged_values)
  AND (signature = 'valid' OR signature <> 'invalid' AND NOT $verify
       OR signature = 'unsigned' AND stream || ' ' || src IN (SELECT url || ' ' || src FROM streams))
QUALIFY row_number() OVER (PARTITION BY src, uri, val ORDER BY cts DESC, seq DESC NULLS LAST, id DESC) = 1;

CREATE OR REPLACE TEMP TABLE wanted AS
SELECT state, kind, uri, cid, did, val, hours, comment, list, rkey, source, rule, rule_name, evidence, key, blob_cids, event_at, cleared_at
FROM actions
LIMIT 0;
