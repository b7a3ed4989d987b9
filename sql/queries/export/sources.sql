-- The labelers whose labels are stored, each with its stream and cursor.
SELECT l.src, any_value(s.labeler) AS name, any_value(s.url) AS url, max(s.cursor) AS cursor
FROM (SELECT DISTINCT src FROM labels WHERE signature <> 'invalid') l LEFT JOIN streams s USING (src)
GROUP BY l.src
ORDER BY l.src;
