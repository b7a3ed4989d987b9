-- Saves the outcome of checking stored labels' signatures.
UPDATE labels l SET signature = s.signature FROM staged_verdicts s WHERE l.id = s.id AND l.signature <> 'valid';
