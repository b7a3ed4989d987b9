-- Finds the blobs that must not be downloaded.
{{include covered_subjects}}

-- Those of covered subjects count, whoever else uses them. A label on an account covers its posts too. They go by their
-- SHA-256, because the same bytes can have several CIDs.
CREATE OR REPLACE TEMP TABLE covered_rows AS
WITH uris AS (FROM covered_subjects)
SELECT uri, blob_cid, sha256
FROM examined_blobs
WHERE {{any}} AND (uri IN (FROM uris) OR did IN (FROM uris)
    OR uri = did AND 'at://' || did || '/app.bsky.actor.profile/self' IN (FROM uris));

CREATE OR REPLACE TEMP TABLE forbidden_blobs AS
SELECT DISTINCT sha256 FROM (SELECT sha256 FROM covered_rows UNION ALL SELECT sha256 FROM covered_blobs) WHERE {{any}} AND sha256 IS NOT NULL;
