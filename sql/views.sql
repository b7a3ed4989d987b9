-- Replaced whole after every migration. A change here needs a migration, even an empty one, to reach existing files.
CREATE OR REPLACE MACRO utc_now() AS make_timestamp(epoch_us(now()));

CREATE OR REPLACE VIEW latest_labels AS
SELECT id, src, uri, val, cts, exp, neg, cid, seq, signature, stream, received_at, did
FROM labels
WHERE signature <> 'invalid'
QUALIFY row_number() OVER (PARTITION BY src, uri, val, did ORDER BY cts DESC, seq DESC NULLS LAST, id DESC) = 1;

CREATE OR REPLACE VIEW active_labels AS
SELECT src, uri, val, cts, exp
FROM latest_labels
WHERE NOT neg AND (exp IS NULL OR exp > utc_now());

CREATE OR REPLACE VIEW labeled_posts AS
SELECT p.*, coalesce(l.labels, []) AS labels
FROM posts p
LEFT JOIN (SELECT uri, list_sort(list(DISTINCT val)) AS labels FROM active_labels GROUP BY uri) l USING (uri);

CREATE OR REPLACE VIEW labeled_profiles AS
WITH l AS (SELECT uri, list_sort(list(DISTINCT val)) AS labels FROM active_labels GROUP BY uri)
SELECT p.*, coalesce(account.labels, []) AS labels, coalesce(record.labels, []) AS record_labels
FROM profiles p
LEFT JOIN l account ON account.uri = p.did
LEFT JOIN l record ON record.uri = 'at://' || p.did || '/app.bsky.actor.profile/self';

CREATE OR REPLACE VIEW all_blobs AS
SELECT post_uri AS uri, 'post' AS kind, * EXCLUDE (post_uri) FROM blobs
UNION ALL BY NAME
SELECT did AS uri, true AS is_image, * FROM profile_blobs;
