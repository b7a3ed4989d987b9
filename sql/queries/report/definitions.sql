-- The current definitions of labels, those that are given most first.
SELECT src, val, d.name, description, coalesce(handle, src) AS labeler
FROM label_definitions d
LEFT JOIN labelers ON did = src
LEFT JOIN (SELECT src, val, count(*) AS uses FROM labels GROUP BY ALL) USING (src, val)
WHERE replaced_at IS NULL
ORDER BY uses DESC NULLS LAST, src, val
LIMIT 100;
