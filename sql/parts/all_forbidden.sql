-- Finds the forbidden blobs among all that are stored.
CREATE OR REPLACE TEMP VIEW examined_blobs AS SELECT uri, did, blob_cid, sha256 FROM all_blobs;

CREATE OR REPLACE TEMP TABLE examined_accounts AS
SELECT DISTINCT did FROM labels WHERE {{any}} AND list_contains($never_fetch::VARCHAR[], val);

{{include forbidden_blobs}}
