-- Finds the blobs that must not be downloaded. Reads staged_labels and fresh_blobs. Leaves forbidden_blobs.
-- Blobs that NEVER_FETCH_LABELS covers, whoever else uses them. A label on an account covers its posts too. In doubt
-- nothing is fetched: a label counts even if it has expired or its signature is bad, and a negation only if it is not.
CREATE OR REPLACE TEMP TABLE forbidden_blobs AS
WITH covered AS (
    SELECT uri, did, neg
    FROM (
        SELECT src, uri, did, val, neg, cts, seq, signature FROM labels WHERE val IN (SELECT unnest($never_fetch::VARCHAR[]))
        UNION ALL
        SELECT src, uri, did, val, neg, cts, seq, signature FROM staged_labels
    )
    WHERE NOT neg OR signature = 'valid'
    QUALIFY row_number() OVER (PARTITION BY src, uri, val ORDER BY cts DESC, seq DESC) = 1
),
uris AS (SELECT uri FROM covered WHERE NOT neg)
SELECT DISTINCT blob_cid
FROM (SELECT uri, did, blob_cid FROM all_blobs UNION ALL SELECT uri, did, blob_cid FROM fresh_blobs)
WHERE {{any}} AND (uri IN (FROM uris) OR did IN (FROM uris) OR 'at://' || uri || '/app.bsky.actor.profile/self' IN (FROM uris));
