-- A labeler's first year: {{labels}} labels, each on another subject. One in ten is on an account, and the others are on
-- posts by authors of eighteen posts each. Two thirds of the posts are captured. Seven in ten of those have an image, and
-- one in five answers a post that is stored as context. One label in 5,000 is "listed", and one is "harmful".
-- Rows are stored in the order of time, as in real runs.
SET memory_limit = '3GB';

CREATE TEMP TABLE dids AS
SELECT n, 'did:plc:' || regexp_replace(lower(base64(unhex(sha256(n::VARCHAR)))), '[^a-z2-7]', '', 'g')[:24] AS did
FROM range({{labels}} // 10) r(n);

CREATE TEMP TABLE s AS
SELECT i, is_account, is_account OR i % 3 > 0 AS captured, hash(i, 2) % 5 = 0 AS is_reply, hash(i, 1) % 100 = 0 AS unlucky, did,
    if(is_account, did, 'at://' || did || '/app.bsky.feed.post/3l' || lower(hex(1000000000000 + i * 700001))) AS uri,
    CASE i % 5000 WHEN 0 THEN 'listed' WHEN 1 THEN 'harmful' ELSE ['spam', 'rude', 'scam'][1 + i % 3] END AS val,
    sha256(i::VARCHAR) AS noise, utc_now() - INTERVAL 366 DAY + to_microseconds(i * (31536000000000 // {{labels}})) AS t
FROM (
    SELECT i, i % 10 = 0 AS is_account, if(is_account, i // 10, (hash(i) % ({{labels}} // 20))::BIGINT) AS n
    FROM range({{labels}}) r(i)
)
JOIN dids USING (n);

INSERT INTO labels BY NAME
SELECT uri, did, 'bafyrei' || noise[:52] AS cid, '{{labeler}}' AS src, 'valid' AS signature, t AS cts, t AS received_at,
    val, encode(noise) AS raw, key_of(did) AS did_key
FROM s;

-- One subject or image in a hundred is unlucky, so that no part of a table can be skipped for having one state only.
INSERT INTO subjects BY NAME
SELECT uri, did, if(is_account, 'profile', 'post') AS kind, if(captured, 'captured', if(unlucky, 'failed', 'gone')) AS state,
    if(captured, NULL, 'deleted') AS reason, t AS labeled_at, if(captured, t, NULL) AS captured_at,
    if(captured AND NOT is_account, t, NULL) AS context_at, key_of(uri) AS uri_key
FROM s;

CREATE TEMP VIEW captured_posts AS
SELECT *, noise || ' ' || reverse(noise) AS text, 'at://did:plc:' || noise[:24] || '/app.bsky.feed.post/3l' || noise[25:35] AS parent,
    to_json({text: text, createdAt: t, langs: ['en'], reply: if(is_reply, {parent: {uri: parent}, root: {uri: parent}}, NULL)}) AS record
FROM s WHERE captured AND NOT is_account;

INSERT INTO posts BY NAME
SELECT uri, did, text, 'bafyrei' || noise[:52] AS cid, '["en"]' AS langs, is_reply, record, t AS createdAt, t AS fetched_at,
    'appview' AS source, key_of(uri) AS uri_key
FROM captured_posts;

INSERT INTO context_posts BY NAME
SELECT parent AS uri, parent[6:37] AS did, noise AS text, t AS fetched_at, key_of(parent) AS uri_key FROM captured_posts WHERE is_reply;

INSERT INTO context_links BY NAME SELECT uri AS post_uri, parent AS uri, key_of(uri) AS post_uri_key FROM captured_posts WHERE is_reply;

INSERT INTO profiles BY NAME
SELECT did, noise[:12] || '.test' AS handle, noise[:16] AS displayName, noise AS description, 'bafkrei' || noise[:52] AS avatar_cid,
    t AS fetched_at, t AS checked_at, 'appview' AS source, key_of(did) AS did_key
FROM s WHERE is_account;

INSERT INTO accounts BY NAME SELECT did, handle, 'appview' AS handle_source, key_of(did) AS did_key FROM profiles;

CREATE TEMP VIEW images AS
SELECT i, is_account, uri, did, 'bafkrei' || noise[:52] AS blob_cid, noise AS sha256, noise[:16] AS phash, noise[17:32] AS ahash,
    noise AS pdq, 100 AS pdq_quality, 'image/jpeg' AS mimetype, if(unlucky, 'gone', 'captured') AS state,
    t AS labeled_at, t AS queued_at, t AS hashed_at, key_of(noise) AS sha256_key
FROM s WHERE captured;

INSERT INTO blobs BY NAME
SELECT uri AS post_uri, key_of(uri) AS post_uri_key, * EXCLUDE (i, is_account, uri)
FROM images WHERE NOT is_account AND hash(i, 5) % 10 < 7;

INSERT INTO profile_blobs BY NAME SELECT 'avatar' AS kind, key_of(did) AS did_key, * EXCLUDE (i, is_account, uri) FROM images WHERE is_account;
