-- How many of the PDS's points for writes are used.
SELECT (sum(points) FILTER (spent_at > $now - INTERVAL 1 HOUR))::BIGINT AS hour_points, sum(points)::BIGINT AS day_points
FROM write_points
WHERE spent_at > $now - INTERVAL 1 DAY;
