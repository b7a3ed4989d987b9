-- Records points spent of the PDS's allowance for writes.
DELETE FROM write_points WHERE spent_at < $now - INTERVAL 2 DAY;

INSERT INTO write_points VALUES ($now, $points);
