-- The matches of the accounts to decide about, with the time of what was matched. Reads candidate_parts.
-- An avatar or a banner counts only while the profile shows it. A post that no scan saw is dated by its author's word.
WITH m AS (FROM matches SEMI JOIN (FROM candidate_parts WHERE part = $part) USING (did)),
owners AS (
    FROM {{SELECT uri, cid, least(createdAt, fetched_at) AS made_at FROM posts WHERE uri IN (SELECT uri FROM m)}}
    UNION ALL
    SELECT uri, cid, fetched_at FROM records WHERE uri IN (SELECT uri FROM m)
),
shown AS (
    FROM {{SELECT did, avatar_cid, banner_cid, fetched_at FROM profiles WHERE did IN (SELECT uri FROM m WHERE source = 'image')}}
)
SELECT m.* EXCLUDE (event_at, began_at, revision), o.cid,
    coalesce(if(m.lapsed, NULL, m.began_at), m.event_at,
        if(m.uri = m.did, p.fetched_at, min(m.event_at) OVER (PARTITION BY m.uri)), o.made_at, m.found_at) AS event_at
FROM m LEFT JOIN owners o ON o.uri = m.uri LEFT JOIN shown p ON p.did = m.uri
WHERE field NOT IN ('avatar', 'banner') OR m.blob_cid IN (p.avatar_cid, p.banner_cid);
