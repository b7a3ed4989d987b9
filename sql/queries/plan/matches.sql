-- Plans the actions of text and image rules. Reads scope, live_matches and staged_effects. Trims standing, and adds to wanted. Leaves history.
-- What we have done about each label so far. A label that we withdrew may be given again, as a new action.
CREATE OR REPLACE TEMP TABLE history AS
SELECT uri, val, count(*) FILTER (kind = 'unlabel') AS withdrawals, arg_max(kind, id) = 'label' AS is_given,
    arg_max(source, id) AS source, max(updated_at) AS last_at
FROM actions
WHERE state = 'sent' AND kind IN ('label', 'unlabel') AND {{in scope}}
GROUP BY ALL;

DELETE FROM standing s
WHERE EXISTS (FROM history h WHERE h.uri = s.uri AND h.val = s.val AND NOT h.is_given AND s.cts <= h.last_at + INTERVAL 2 SECOND);

INSERT INTO wanted BY NAME
WITH effects AS (
    SELECT m.* EXCLUDE (uri), m.uri AS found_in, if(e.on_post, m.uri, m.did) AS uri, if(e.on_post, v.cid, NULL) AS cid,
        e.kind, e.comment, nullif(e.hours, 0) AS hours,
        CASE m.source
            WHEN 'image' THEN printf('%s %s of %s is %d bits from %s', field, hash, m.uri, distance, rule_hash)
            ELSE printf('%s of %s has "%s"', field, m.uri, coalesce(text, ''))
        END AS why
    FROM live_matches m
    JOIN staged_effects e USING (rule)
    LEFT JOIN (SELECT uri, cid FROM posts UNION ALL SELECT uri, cid FROM records) v ON v.uri = m.uri
    WHERE e.kind NOT IN ('track', 'unlabel') AND (NOT e.on_post OR v.cid IS NOT NULL)
)
SELECT kind, e.uri, cid, did, label AS val, hours, e.source, rule,
    printf('%s: %s (%s)', strftime($now, '%Y-%m-%dT%H:%M:%SZ'), comment, why) AS comment,
    json_merge_patch('{}', {
        why: why, uri: found_in, field: field, text: text, blob_cid: blob_cid, hash: hash, rule_hash: rule_hash, distance: distance
    }::JSON) AS evidence,
    concat_ws(' ', kind, e.uri, if(kind = 'takedown', NULL, label), if(kind = 'label', nullif(h.withdrawals, 0), NULL)) AS key
FROM effects e LEFT JOIN history h ON h.uri = e.uri AND h.val = e.label
-- A moderator who withdrew the rule's label has overruled it. What already holds is not done again.
WHERE NOT EXISTS (FROM standing s WHERE s.uri = e.found_in AND s.val = e.label AND s.neg)
  AND NOT EXISTS (FROM standing s WHERE s.uri = e.uri AND s.val = e.label AND (s.neg OR s.active AND e.kind = 'label'))
  AND NOT EXISTS (FROM standing s WHERE s.uri = e.uri AND s.val IN ('!takedown', '!suspend') AND e.kind = 'takedown');

-- A label that a text rule gave an account is withdrawn once nothing matches for it. Delivery checks with Ozone that no
-- person has given it too.
INSERT INTO wanted BY NAME
SELECT 'unlabel' AS kind, did AS uri, did, label AS val, 'text' AS source, e.rule,
    printf('%s: %s (the %s no longer matches)', strftime($now, '%Y-%m-%dT%H:%M:%SZ'), e.comment, field) AS comment,
    {why: printf('the %s no longer matches', field), field: field}::JSON AS evidence,
    concat_ws(' ', 'unlabel', did, label, h.withdrawals) AS key
FROM (FROM matches WHERE lapsed AND {{in scope}}) m
JOIN staged_effects e ON e.kind = 'unlabel' AND e.val = m.label
    AND (e.rule = m.rule OR m.rule NOT IN (SELECT rule FROM staged_effects)) -- or the rule has been edited since
JOIN history h ON h.uri = m.did AND h.val = m.label AND h.is_given AND h.source = 'text'
WHERE NOT EXISTS (FROM live_matches other WHERE other.did = m.did AND other.label = m.label);
