-- Stores fetched records that are neither posts nor profiles.
INSERT INTO records BY NAME FROM staged_records WHERE uri NOT IN (SELECT uri FROM records);
