-- Stores what could not be read as a label, once.
INSERT INTO malformed_labels BY NAME
SELECT DISTINCT ON (stream, seq, raw) * REPLACE (nullif(seq, 0) AS seq)
FROM staged_malformed s
WHERE NOT EXISTS (
    FROM malformed_labels m
    WHERE m.stream = s.stream AND coalesce(m.seq, 0) = s.seq AND m.raw IS NOT DISTINCT FROM s.raw
);
