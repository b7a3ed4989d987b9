-- Counts a table's rows since the last export by day, and notes how far they reach.
-- The id tells a new row. The time does too, for rows that have no id and for a database restored from a backup.
CREATE OR REPLACE TEMP TABLE days AS
SELECT coalesce({{time}}, 'epoch')::DATE AS date, count(*) FILTER ({{is_new}}) AS rows, max({{id}}) AS id, max({{time}}) AS until
FROM {{table}}
GROUP BY ALL;

SELECT coalesce(sum(rows), 0)::BIGINT AS rows, coalesce(max(id), 0) AS id, coalesce(max(until), 'epoch') AS until,
    coalesce(list(date::VARCHAR) FILTER (rows > 0), []) AS dates
FROM days;
