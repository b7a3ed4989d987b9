-- How much of the hourly and daily limits on writes and actions is used.
SELECT
    (SELECT sum(points)::BIGINT FROM write_points WHERE spent_at > $now - INTERVAL 1 HOUR) AS hour_points,
    (SELECT sum(points)::BIGINT FROM write_points WHERE spent_at > $now - INTERVAL 1 DAY) AS day_points,
    count(*) FILTER (kind IN ('label', 'unlabel')) AS labels,
    count(*) FILTER (kind IN ('report', 'comment')) AS reports,
    count(*) FILTER (kind = 'takedown') AS takedowns
FROM actions
WHERE first_sent_at > $now - INTERVAL 1 DAY;
