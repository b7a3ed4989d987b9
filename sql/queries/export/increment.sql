-- How many rows of a table are new, on which days, and how far they reach. Reads days.
SELECT coalesce(sum(rows), 0)::BIGINT AS rows, coalesce(max(id), 0) AS id, coalesce(max(until), 'epoch') AS until,
    coalesce(list(date::VARCHAR) FILTER (rows > 0), []) AS dates
FROM days;
