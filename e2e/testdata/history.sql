-- A year of capture: {{labels}} labels by {{labeler}}, one in ten on an account and the rest on posts by authors of ten
-- posts each. Half of the posts are captured, and a fifth of those have an image.
CREATE TEMP TABLE s AS
SELECT i, 'did:plc:' || md5((hash(i) % ({{labels}} // 10))::VARCHAR)[:24] AS did,
    if(i % 10 = 0, 'did:plc:' || md5(i::VARCHAR || 'account')[:24], 'at://' || did || '/app.bsky.feed.post/3' || md5(i::VARCHAR)[:12]) AS uri,
    utc_now() - INTERVAL 366 DAY + to_seconds(i * 31536000 / {{labels}}) AS t
FROM range({{labels}}) r(i);

INSERT INTO labels BY NAME
SELECT uri, if(i % 10 = 0, uri, did) AS did, 'bafyrei' || sha256(uri)[:52] AS cid, '{{labeler}}' AS src, 'valid' AS signature, t AS cts,
    t AS received_at, if(i % 10 = 0, if(i % 5000 = 0, 'listed', 'account'), ['spam', 'rude', 'scam'][1 + i % 3]) AS val,
    encode(uri || sha256(uri)) AS raw, key_of(if(i % 10 = 0, uri, did)) AS did_key
FROM s ORDER BY i;

INSERT INTO subjects BY NAME
SELECT uri, if(i % 10 = 0, uri, did) AS did, if(i % 10 = 0, 'profile', 'post') AS kind, if(i % 2 = 1, 'captured', 'gone') AS state,
    if(i % 2 = 1, NULL, 'deleted') AS reason, t AS labeled_at, key_of(uri) AS uri_key
FROM s ORDER BY i;

INSERT INTO posts BY NAME
SELECT uri, did, sha256(uri) AS text, 'bafyrei' || sha256(uri)[:52] AS cid, t AS fetched_at, key_of(uri) AS uri_key
FROM s WHERE i % 2 = 1 ORDER BY i;

INSERT INTO blobs BY NAME
SELECT uri AS post_uri, did, 'bafkrei' || sha256(uri)[:52] AS blob_cid, sha256(uri) AS sha256, md5(uri)[:16] AS phash,
    md5(uri)[17:] AS ahash, sha256(uri || 'pdq') AS pdq, 100 AS pdq_quality, t AS queued_at, t AS hashed_at,
    key_of(uri) AS post_uri_key, key_of(sha256(uri)) AS sha256_key
FROM s WHERE i % 10 = 1 ORDER BY i;
