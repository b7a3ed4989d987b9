-- Stores new matches of image rules. A full plan also removes those that no longer hold. Reads staged_matches.
DELETE FROM matches m
WHERE $full AND source = 'image'
  AND NOT EXISTS (FROM staged_matches s WHERE s.rule = m.rule AND s.uri = m.uri AND s.blob_cid = m.blob_cid);

INSERT INTO matches BY NAME
SELECT DISTINCT ON (rule, uri, blob_cid) * FROM staged_matches ANTI JOIN matches USING (rule, uri, blob_cid);
