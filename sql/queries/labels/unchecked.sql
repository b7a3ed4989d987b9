-- The stored labels whose signatures are still to be checked.
-- Labelers with a stream go first, so that labels relayed from one that has vanished cannot starve them.
SELECT id, src, raw, signature, cts, stream
FROM labels
WHERE signature = 'unchecked' AND raw IS NOT NULL
ORDER BY src IN (SELECT src FROM streams) DESC NULLS LAST, id DESC
LIMIT $limit;
