INSERT INTO records BY NAME FROM staged_records WHERE uri NOT IN (SELECT uri FROM records);
