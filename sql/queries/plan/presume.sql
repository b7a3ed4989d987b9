-- Records list items that are taken to exist.
INSERT INTO list_items BY NAME SELECT *, $now AS found_at FROM staged_items;
