-- Makes every skywatch-tail file look alike.
-- Older files lack these. Temporary stand-ins leave the file as it is.
CREATE OR REPLACE TEMP TABLE no_profile_blobs (
    did VARCHAR, blob_type VARCHAR, blob_cid VARCHAR, sha256 VARCHAR, phash VARCHAR, storage_path VARCHAR, mimetype VARCHAR
);

CREATE OR REPLACE TEMP VIEW tail_profiles AS
FROM profiles UNION ALL BY NAME SELECT NULL::VARCHAR AS avatar_cid, NULL::VARCHAR AS banner_cid WHERE false;

SET VARIABLE profile_blobs = coalesce(
    (SELECT table_name FROM duckdb_tables() WHERE table_name = 'profile_blobs'), 'no_profile_blobs'
);
