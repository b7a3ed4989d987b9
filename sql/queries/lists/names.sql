-- Saves what the lists are called. Reads staged_names.
DELETE FROM list_names WHERE list IN (SELECT list FROM staged_names);

INSERT INTO list_names BY NAME FROM staged_names;
