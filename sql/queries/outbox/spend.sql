DELETE FROM write_points WHERE spent_at < $now - INTERVAL 2 DAY;

INSERT INTO write_points VALUES ($now, $points);
