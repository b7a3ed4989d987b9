-- The labelers whose labels are stored, each with its names, stream and cursor.
SELECT l.src, any_value(s.labeler) AS name, any_value(p.handle) AS handle, any_value(s.url) AS url, max(s.cursor) AS cursor
FROM (SELECT DISTINCT src FROM labels WHERE signature <> 'invalid') l
LEFT JOIN streams s USING (src)
LEFT JOIN labelers p ON p.did = l.src
GROUP BY l.src
ORDER BY l.src;
