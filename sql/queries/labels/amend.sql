-- Improves stored labels from copies that arrived later.
-- Another copy of a stored label replaces it if its signature is good or may yet prove so, or if the stored one has
-- no original.
UPDATE labels l
SET signature = s.signature, raw = s.raw, exp = s.exp, seq = s.seq, stream = s.stream
FROM (SELECT DISTINCT ON (id) * FROM staged_copies ORDER BY id, signature = 'invalid', seq DESC) s
WHERE l.id = s.id AND (s.signature = 'valid' OR s.signature = 'unchecked' AND s.raw <> l.raw OR l.raw IS NULL);
