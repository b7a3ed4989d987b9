-- Finds the blobs that must not be downloaded. Reads covered_subjects and fresh_blobs. Leaves forbidden_blobs.
-- Those of covered subjects count, whoever else uses them. A label on an account covers its posts too.
CREATE OR REPLACE TEMP TABLE forbidden_blobs AS
WITH uris AS (FROM covered_subjects)
SELECT DISTINCT blob_cid
FROM (SELECT uri, did, blob_cid FROM all_blobs UNION ALL SELECT uri, did, blob_cid FROM fresh_blobs)
WHERE {{any}} AND (uri IN (FROM uris) OR did IN (FROM uris) OR 'at://' || uri || '/app.bsky.actor.profile/self' IN (FROM uris));
