-- Stores the new matches of image rules.
INSERT INTO matches BY NAME
SELECT DISTINCT ON (rule, uri, blob_cid) * FROM staged_matches ANTI JOIN matches USING (rule, uri, blob_cid);
