-- Saves the list items that were read, what the lists are called, and how far the reading got.
UPDATE list_items i SET seen_at = (SELECT max(seen_at) FROM staged_items)
WHERE (list, rkey) IN (SELECT (list, rkey) FROM staged_items);

INSERT INTO list_items BY NAME
SELECT DISTINCT ON (list, rkey) *, $now AS found_at FROM staged_items ANTI JOIN list_items USING (list, rkey);

-- What a whole read did not see, somebody else has deleted.
DELETE FROM list_items WHERE $completed AND seen_at < (SELECT began_at FROM staged_read);

DELETE FROM list_reads;

INSERT INTO list_reads BY NAME FROM staged_read;

DELETE FROM list_names WHERE list IN (SELECT list FROM staged_names);

INSERT INTO list_names BY NAME FROM staged_names;
