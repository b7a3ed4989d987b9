-- The labelers whose streams are read, each by its handle if that is known.
SELECT DISTINCT src AS did, coalesce(handle, labeler, src) AS handle, name
FROM streams LEFT JOIN labelers ON did = src
WHERE src IS NOT NULL
ORDER BY handle;
