-- Keeps the bare CIDs of the covered subjects' blobs that are about to be erased. Reads doomed, covered_rows and forbidden_blobs.
-- One that was withheld for no reason that is known now is kept too: this command may have been run without the setting.
INSERT INTO covered_blobs
SELECT DISTINCT blob_cid, sha256
FROM (
    SELECT uri, blob_cid, sha256 FROM covered_rows
    UNION ALL
    SELECT uri, blob_cid, sha256 FROM all_blobs ANTI JOIN forbidden_blobs USING (sha256) WHERE state = 'withheld'
)
ANTI JOIN covered_blobs USING (blob_cid)
WHERE uri IN (FROM doomed);
