-- Saves how far one planner has got.
DELETE FROM planners WHERE name = $name;

INSERT INTO planners VALUES ($name, $fingerprint, $label_id, $planned_at, $full_at, $unswept, $is_stale);
