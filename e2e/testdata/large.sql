-- A labeler's first year: {{labels}} labels, each on another subject. One in ten is on an account, and the others are on
-- posts by authors of eighteen posts each. Two thirds of the posts are captured, and seven in ten of those have an image.
-- Rows are stored in the order of time, so their keys reach the indexes in a random order, as they do in real runs.

-- The DIDs have the alphabet of real ones. With any other, new keys would share no path in an index with these.
CREATE TEMP TABLE dids AS
SELECT n, 'did:plc:' || regexp_replace(lower(base64(unhex(sha256(n::VARCHAR)))), '[^a-z2-7]', '', 'g')[:24] AS did
FROM range({{labels}} // 10) r(n);

CREATE TEMP TABLE s AS
SELECT i, is_account, is_account OR i % 3 > 0 AS captured, hash(i, 1) % 100 = 0 AS unlucky, did,
    if(is_account, did, 'at://' || did || '/app.bsky.feed.post/3l' || lower(hex(1000000000000 + i * 700001))) AS uri,
    sha256(i::VARCHAR) AS noise, utc_now() - INTERVAL 366 DAY + to_microseconds(i * (31536000000000 // {{labels}})) AS t
FROM (
    SELECT i, i % 10 = 0 AS is_account, if(is_account, i // 10, (hash(i) % ({{labels}} // 20))::BIGINT) AS n
    FROM range({{labels}}) r(i)
)
JOIN dids USING (n);

INSERT INTO labels BY NAME
SELECT uri, did, 'bafyrei' || noise[:52] AS cid, 'did:plc:labeler' AS src, 'valid' AS signature, t AS cts, t AS received_at,
    i + 1 AS seq, ['spam', 'rude', 'scam'][1 + i % 3] AS val, encode(noise) AS raw
FROM s;

-- One subject or image in a hundred is unlucky, so that no part of a table can be skipped for having one state only.
INSERT INTO subjects BY NAME
SELECT uri, did, if(is_account, 'profile', 'post') AS kind, if(captured, 'captured', if(unlucky, 'failed', 'gone')) AS state,
    if(captured, NULL, 'deleted') AS reason, t AS labeled_at, if(captured, t, NULL) AS captured_at
FROM s;

INSERT INTO posts BY NAME
SELECT uri, did, noise AS text, 'bafyrei' || noise[:52] AS cid, t AS createdAt, t AS fetched_at, 'appview' AS source
FROM s WHERE captured AND NOT is_account;

INSERT INTO profiles BY NAME
SELECT did, noise[:12] || '.test' AS handle, noise[:16] AS displayName, noise AS description, 'bafkrei' || noise[:52] AS avatar_cid,
    t AS fetched_at, t AS checked_at, 'appview' AS source
FROM s WHERE is_account;

INSERT INTO accounts BY NAME SELECT did, handle, 'appview' AS handle_source FROM profiles;

CREATE TEMP VIEW images AS
SELECT i, is_account, uri, did, 'bafkrei' || noise[:52] AS blob_cid, noise AS sha256, noise[:16] AS phash, noise[17:32] AS ahash,
    noise AS pdq, 100 AS pdq_quality, 'image/jpeg' AS mimetype, if(unlucky, 'gone', 'captured') AS state,
    t AS labeled_at, t AS queued_at, t AS hashed_at
FROM s WHERE captured;

INSERT INTO blobs BY NAME
SELECT uri AS post_uri, * EXCLUDE (i, is_account, uri) FROM images WHERE NOT is_account AND hash(i, 5) % 10 < 7;

INSERT INTO profile_blobs BY NAME SELECT 'avatar' AS kind, * EXCLUDE (i, is_account, uri) FROM images WHERE is_account;
