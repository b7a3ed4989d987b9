-- How far one planner has got.
SELECT fingerprint, label_id, planned_at, full_at, unswept, is_stale FROM planners WHERE name = $name;
