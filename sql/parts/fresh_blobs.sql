-- Turns references to blobs into rows.
CREATE OR REPLACE TEMP TABLE stored_avatars AS
FROM {{SELECT rowid AS row_id, did, kind, blob_cid, state FROM profile_blobs WHERE did IN (SELECT did FROM staged_refs WHERE kind IS NOT NULL)}};

-- The rows that the staged references will have. An avatar that is already known has its row.
CREATE OR REPLACE TEMP TABLE fresh_blobs AS
SELECT DISTINCT ON (uri, kind, blob_cid) * REPLACE (nullif(size, 0) AS size),
    utc_now() - to_microseconds(r.rowid - (SELECT min(rowid) FROM staged_refs)) AS queued_at, -- the first is the newest
    CASE WHEN sha256 IS NULL THEN 'failed' WHEN is_image THEN 'pending' ELSE 'captured' END AS state,
    CASE WHEN sha256 IS NULL THEN 'bad_cid' WHEN is_image THEN 'queued' ELSE 'not_an_image' END AS reason
FROM staged_refs r
WHERE kind IS NULL OR NOT EXISTS (
    FROM stored_avatars p
    WHERE p.did = r.did AND p.kind = r.kind AND p.blob_cid = r.blob_cid AND p.state NOT IN ('gone', 'failed')
);
