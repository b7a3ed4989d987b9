DELETE FROM matches m
WHERE $full AND source = 'image'
  AND NOT EXISTS (FROM staged_matches s WHERE s.rule = m.rule AND s.uri = m.uri AND s.blob_cid = m.blob_cid);

INSERT INTO matches BY NAME
SELECT DISTINCT ON (rule, uri, blob_cid) * FROM staged_matches ANTI JOIN matches USING (rule, uri, blob_cid);
