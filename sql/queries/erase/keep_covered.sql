-- Keeps the bare CIDs of the covered blobs that are about to be erased. Reads doomed and forbidden_blobs.
-- One that was withheld is kept too, in case this command was run without the setting.
INSERT INTO covered_blobs
SELECT DISTINCT blob_cid, sha256
FROM all_blobs ANTI JOIN covered_blobs USING (blob_cid)
WHERE uri IN (FROM doomed) AND (state = 'withheld' OR sha256 IN (FROM forbidden_blobs));
