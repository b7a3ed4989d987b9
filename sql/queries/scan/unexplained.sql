-- The accounts that have one of these labels from our labeler, with no match to explain it, as after a restore.
SELECT did, val
FROM labels l
WHERE uri = did AND list_contains($labels::VARCHAR[], val) AND coalesce(src = $labeler, true) AND signature <> 'invalid'
  AND NOT EXISTS (FROM matches m WHERE m.source = 'text' AND m.uri = l.did AND m.label = l.val)
GROUP BY did, val
HAVING NOT arg_max(neg, (cts, id));
