INSERT INTO wanted BY NAME
WITH m AS (
    SELECT * FROM matches m
    WHERE {{in scope}} AND NOT EXISTS (FROM staged_exempt x WHERE x.rule = m.rule AND x.did = m.did)
),
effects AS (
    SELECT m.* EXCLUDE (uri), m.uri AS found_in, if(e.on_post, m.uri, m.did) AS uri, if(e.on_post, v.cid, NULL) AS cid,
        e.kind, e.comment, nullif(e.hours, 0) AS hours
    FROM m
    JOIN staged_effects e USING (rule)
    LEFT JOIN (SELECT uri, cid FROM posts UNION ALL SELECT uri, cid FROM records) v ON v.uri = m.uri
    WHERE NOT e.on_post OR v.cid IS NOT NULL
)
SELECT kind, uri, cid, did, label AS val, hours, source, rule,
    printf('%s: %s (%s)', strftime($now, '%Y-%m-%dT%H:%M:%SZ'), comment, why) AS comment,
    json_merge_patch('{}', {why: why, uri: found_in, blob_cid: blob_cid, hash: hash, rule_hash: rule_hash, distance: distance}::JSON) AS evidence,
    concat_ws(' ', kind, uri, if(kind = 'takedown', NULL, label)) AS key
FROM (SELECT *, printf('%s %s of %s is %d bits from %s', field, hash, found_in, distance, rule_hash) AS why FROM effects) e
-- A moderator who withdrew the rule's label has overruled it. What already holds is not done again.
WHERE NOT EXISTS (FROM standing s WHERE s.uri = e.found_in AND s.val = e.label AND s.neg)
  AND NOT EXISTS (FROM standing s WHERE s.uri = e.uri AND s.val = e.label AND (s.neg OR s.active AND e.kind = 'label'))
  AND NOT EXISTS (FROM standing s WHERE s.uri = e.uri AND s.val = '!takedown' AND e.kind = 'takedown');
