-- The accounts that have one of these labels from our labeler, with no match to explain it, as after a restore.
SELECT DISTINCT did, val
FROM (
    FROM labels
    WHERE uri = did AND list_contains($labels::VARCHAR[], val) AND coalesce(src = $labeler, true) AND signature <> 'invalid'
    {{include last_word}}
) l
WHERE NOT neg AND NOT EXISTS (FROM matches m WHERE m.source = 'text' AND m.uri = l.did AND m.label = l.val);
