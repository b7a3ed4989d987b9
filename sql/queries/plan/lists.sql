-- Plans additions to lists and removals. Reads scope, standing, staged_lists and staged_allowed. Adds to wanted. Leaves covered, unwanted_items and refused_prunes.
-- An item whose reply was lost may exist. If the list shows it, it was sent.
UPDATE actions SET state = 'sent', receipt = rkey, updated_at = $now, revision = nextval('revisions')
WHERE state = 'sending' AND kind = 'list_add' AND (list, rkey) IN (SELECT (list, rkey) FROM list_items);

-- Our own labeler's negation wins over anyone's label. The label of a labeler that is not followed, or not read to the
-- end, keeps a member but adds none: it may have been negated since.
CREATE OR REPLACE TEMP TABLE covered AS
WITH s AS (
    SELECT id, src, did, val, cts, coalesce(bool_or(neg AND src = $labeler) OVER (PARTITION BY did, val), false) AS cleared,
        neg OR cleared AS is_negated, active AND NOT cleared AS holds
    FROM standing
    WHERE uri = did
)
SELECT r.list, s.did, r.dry_run, bool_or(s.holds) AS belongs, bool_or(s.holds AND s.src IN r.ready) AS may_join,
    arg_max({id: s.id, src: s.src, val: s.val, neg: s.is_negated, rule_name: r.name}, (s.holds AND s.src IN r.ready, s.holds, s.cts)) AS label
FROM s JOIN staged_lists r ON r.label = s.val
-- A member that we added before the entry named another labeler stays as long as the label that added it, or is pruned.
WHERE coalesce(r.labeler = s.src, true)
   OR NOT r.prune AND concat_ws(' ', r.list, s.did, s.src) IN (
        SELECT concat_ws(' ', list, did, evidence->>'src') FROM actions WHERE kind = 'list_add' AND first_sent_at IS NOT NULL)
GROUP BY ALL;

INSERT INTO wanted BY NAME
SELECT if(dry_run, 'dry_run', 'planned') AS state, 'list_add' AS kind, did AS uri, did, list, label.val AS val, 'list' AS source,
    list AS rule, label.rule_name AS rule_name, {why: 'has the label ' || label.val, label_id: label.id, src: label.src}::JSON AS evidence,
    concat_ws(' ', if(dry_run, 'dry', NULL), 'list_add', list, did) AS key
FROM covered ANTI JOIN list_items USING (list, did)
WHERE did NOT IN (SELECT did FROM staged_allowed)
  AND (may_join
       OR belongs AND (list, did) IN (SELECT (list, did) FROM actions WHERE state = 'sending')
       -- What was planned stays while its labeler is only behind. It is not sent meanwhile.
       OR belongs AND list_contains($followed::VARCHAR[], label.src)
          AND (list, did) IN (SELECT (list, did) FROM actions WHERE state IN ('planned', 'failed')));

DELETE FROM covered WHERE dry_run;

-- If it is no longer wanted, it is taken to exist, so that it is removed.
INSERT INTO list_items BY NAME
SELECT list, did, rkey, $now AS found_at, $now AS seen_at
FROM actions a
WHERE state = 'sending' AND kind = 'list_add' AND did IN (FROM scope)
  AND NOT EXISTS (FROM covered c WHERE c.list = a.list AND c.did = a.did AND c.belongs);

CREATE OR REPLACE TEMP TABLE unwanted_items AS
WITH i AS (
    SELECT *, concat_ws(' ', 'list_remove', list, rkey) AS key
    FROM list_items
    WHERE list IN (SELECT list FROM staged_lists WHERE NOT dry_run) AND did IN (FROM scope)
)
SELECT i.*, c.label,
    c.did IS NULL AND key NOT IN (SELECT key FROM actions WHERE state IN ('planned', 'sending')) AS newly_pruned
FROM i LEFT JOIN covered c USING (list, did)
WHERE NOT c.belongs
   -- Pruning begins only in a plan that has the whole list in scope, and so sees how much of it that is.
   OR c.did IS NULL AND list IN (SELECT list FROM staged_lists WHERE prune) AND (list_contains($pruned::VARCHAR[], list) OR NOT newly_pruned)
   -- A removal that may have happened is finished. The account is then added again.
   OR key IN (SELECT key FROM actions WHERE state = 'sending');

CREATE OR REPLACE TEMP TABLE refused_prunes AS
SELECT list, count(DISTINCT did) AS pruned,
    (SELECT count(DISTINCT did) FROM list_items i WHERE i.list = u.list) AS members
FROM unwanted_items u
WHERE newly_pruned AND NOT $force_prune
GROUP BY list
HAVING 2 * pruned > members;

INSERT INTO wanted BY NAME
SELECT 'planned' AS state, 'list_remove' AS kind, did AS uri, did, list, rkey, label.val AS val, 'list' AS source, list AS rule,
    label.rule_name AS rule_name, key,
    {
        why: coalesce('the label ' || label.val || if(label.neg, ' was negated', ' has expired'), 'pruned: it never had the label'),
        label_id: label.id, src: label.src
    }::JSON AS evidence
FROM unwanted_items
WHERE NOT (newly_pruned AND list IN (SELECT list FROM refused_prunes));
