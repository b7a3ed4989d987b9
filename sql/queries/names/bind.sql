-- Saves bindings that are new or were checked.
DELETE FROM bindings WHERE handle IN (SELECT handle FROM staged_bindings);

INSERT INTO bindings BY NAME FROM staged_bindings;
