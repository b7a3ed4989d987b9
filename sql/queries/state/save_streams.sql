-- Saves each stream's cursor and state. Reads staged_streams.
DELETE FROM streams WHERE url IN (SELECT url FROM staged_streams);

INSERT INTO streams BY NAME FROM staged_streams;
