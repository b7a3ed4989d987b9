-- Replaced whole after every migration. A change here needs a migration, even an empty one, to reach existing files.
CREATE OR REPLACE MACRO utc_now() AS make_timestamp(epoch_us(now()));

-- The bits in which two hex hashes differ: NULL unless both have 16 digits, or both 64.
CREATE OR REPLACE MACRO hamming64(a, b) AS bit_count(xor(('0x' || a)::UBIGINT, ('0x' || b)::UBIGINT))::INTEGER;

CREATE OR REPLACE MACRO hamming_distance(a, b) AS CASE
    WHEN length(a) = 16 AND length(b) = 16 THEN hamming64(a, b)
    WHEN length(a) = 64 AND length(b) = 64 THEN hamming64(substr(a, 1, 16), substr(b, 1, 16))
        + hamming64(substr(a, 17, 16), substr(b, 17, 16)) + hamming64(substr(a, 33, 16), substr(b, 33, 16))
        + hamming64(substr(a, 49, 16), substr(b, 49, 16))
END;

-- Whether a blob's reason is a decoder's refusal, which a later release or a larger machine may not repeat.
CREATE OR REPLACE MACRO is_refusal(reason) AS coalesce(reason IN ('undecodable', 'unsupported_format', 'too_many_pixels'), false);

-- Whether a kind of action is against an account, as opposed to taking something back.
CREATE OR REPLACE MACRO is_adverse(kind) AS kind NOT IN ('list_remove', 'unlabel', 'reverse_takedown');

-- The posts that a post answers or quotes. A record may name anything there, and what is no post's URI is NULL.
CREATE OR REPLACE MACRO if_post(uri) AS
if(strlen(uri) < 3000 AND regexp_full_match(uri, 'at://did:[\w.:%-]+/app\.bsky\.feed\.post/[\w.:~-]+'), uri, NULL);

CREATE OR REPLACE MACRO parent_of(record) AS if_post(record->>'$.reply.parent.uri');

CREATE OR REPLACE MACRO root_of(record) AS if_post(record->>'$.reply.root.uri');

CREATE OR REPLACE MACRO quoted_in(embeds) AS if_post(coalesce(embeds->>'$[0].record.record.uri', embeds->>'$[0].record.uri'));

CREATE OR REPLACE MACRO context_of(record, embeds) AS list_distinct([parent_of(record), root_of(record), quoted_in(embeds)]);

CREATE OR REPLACE VIEW latest_labels AS
SELECT id, src, uri, val, cts, exp, neg, cid, seq, signature, stream, received_at, did
FROM labels
WHERE signature <> 'invalid'
{{include last_word}};

CREATE OR REPLACE VIEW active_labels AS
SELECT src, uri, val, cts, exp
FROM latest_labels
WHERE NOT neg AND (exp IS NULL OR exp > utc_now());

CREATE OR REPLACE VIEW labeled_posts AS
SELECT p.* EXCLUDE (uri_key), coalesce(l.labels, []) AS labels
FROM posts p
LEFT JOIN (SELECT uri, list_sort(list(DISTINCT val)) AS labels FROM active_labels GROUP BY uri) l USING (uri);

CREATE OR REPLACE VIEW labeled_profiles AS
WITH l AS (SELECT uri, list_sort(list(DISTINCT val)) AS labels FROM active_labels GROUP BY uri)
SELECT p.* EXCLUDE (did_key), coalesce(account.labels, []) AS labels, coalesce(record.labels, []) AS record_labels
FROM profiles p
LEFT JOIN l account ON account.uri = p.did
LEFT JOIN l record ON record.uri = 'at://' || p.did || '/app.bsky.actor.profile/self';

-- The handles that the AppView has vouched for. Any other is only an account's claim, and could be somebody else's.
CREATE OR REPLACE VIEW known_handles AS
FROM (
    SELECT did, handle, 1 AS choice FROM labelers
    UNION ALL SELECT did, handle, 2 FROM accounts WHERE handle_source = 'appview'
    UNION ALL SELECT did, handle, 3 FROM profiles WHERE source = 'appview'
    UNION ALL SELECT did, handle, 4 FROM bindings WHERE NOT has_moved
)
WHERE handle <> 'handle.invalid';

CREATE OR REPLACE VIEW all_blobs AS
SELECT post_uri AS uri, 'post' AS kind, * EXCLUDE (post_uri, post_uri_key, sha256_key) FROM blobs
UNION ALL BY NAME
SELECT did AS uri, true AS is_image, * EXCLUDE (did_key, sha256_key) FROM profile_blobs;
