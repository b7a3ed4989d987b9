-- Saves each stream's cursor and state.
DELETE FROM streams WHERE kind = $kind;

INSERT INTO streams BY NAME FROM staged_streams;
