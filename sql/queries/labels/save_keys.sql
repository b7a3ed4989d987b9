-- Saves how far labelers' invalid labels have been checked against their keys.
DELETE FROM label_keys WHERE src IN (SELECT src FROM staged_keys);

INSERT INTO label_keys BY NAME FROM staged_keys;
