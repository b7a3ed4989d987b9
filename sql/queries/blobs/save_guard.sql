-- Notes the guard under which no withheld blob is to be released, or that none is known.
DELETE FROM planners WHERE name = 'guard';

INSERT INTO planners BY NAME SELECT 'guard' AS name, $mark AS fingerprint, 0 AS label_id, utc_now() AS planned_at, utc_now() AS full_at;
