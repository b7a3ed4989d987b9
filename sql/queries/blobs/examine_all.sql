-- Chooses every blob for the question whether it is forbidden. Leaves examined_accounts and the view examined_blobs.
CREATE OR REPLACE TEMP VIEW examined_blobs AS SELECT uri, did, blob_cid, sha256 FROM all_blobs;

CREATE OR REPLACE TEMP TABLE examined_accounts AS
SELECT DISTINCT did FROM labels WHERE {{any}} AND list_contains($never_fetch::VARCHAR[], val);
