-- How many labels were issued on each day.
-- From two weeks to a year, ending with the newest label. A label that claims to be from the future counts on the day it arrived.
WITH d AS (SELECT least(cts, received_at)::DATE AS day, count(*) AS n FROM labels WHERE NOT neg AND signature <> 'invalid' GROUP BY 1),
calendar AS (SELECT unnest(generate_series(greatest(least(min(day), max(day) - 13), max(day) - 364), max(day), INTERVAL 1 DAY))::DATE AS day FROM d)
SELECT day::VARCHAR AS name, coalesce(n, 0) AS count FROM calendar LEFT JOIN d USING (day) ORDER BY day;
