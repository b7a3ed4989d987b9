-- Copies what an export needs of the archive, in the order of its parts. Leaves kept_labels, kept_actions, kept_subjects, kept_posts, kept_profiles, kept_pictures, kept_context, kept_definitions and five macros.
-- The caller gives the part of an account, or NULL to leave the account out.
CREATE OR REPLACE TEMP MACRO part_of(did) AS {{part_of_did}};

CREATE OR REPLACE TEMP MACRO owner_of(uri) AS if(starts_with(uri, 'at://'), split_part(uri, '/', 3), uri);

CREATE OR REPLACE TEMP MACRO sorted(items) AS list_sort(list_distinct(coalesce(items, [])));

-- A record may have anything where a string belongs.
CREATE OR REPLACE TEMP MACRO strings(items) AS [item->>'$' FOR item IN coalesce(items, []) IF starts_with(item, '"')];

CREATE OR REPLACE TEMP MACRO card(embeds, field) AS
strings([json_extract(embeds, '$[0].external.' || field), json_extract(embeds, '$[0].media.external.' || field)]);

CREATE OR REPLACE TEMP TABLE kept_labels AS
SELECT part_of(did) AS part, uri, uri = 'at://' || did || '/app.bsky.actor.profile/self' AS is_on_profile, src, val, cid, cts, exp, neg, seq, id
FROM labels
WHERE part IS NOT NULL AND signature <> 'invalid' AND least(cts, received_at) <= $as_of AND did IS NOT NULL
ORDER BY part;

CREATE OR REPLACE TEMP TABLE kept_actions AS
SELECT part_of(owner_of(uri)) AS part, uri, if(kind = 'takedown', '!takedown', val) AS val, first_sent_at
FROM actions
WHERE part IS NOT NULL AND kind IN ('label', 'takedown') AND first_sent_at IS NOT NULL
ORDER BY part;

CREATE OR REPLACE TEMP TABLE kept_subjects AS
SELECT part_of(owner_of(uri)) AS part, uri, state, if(state = 'gone', reason, NULL) AS reason
FROM subjects
WHERE part IS NOT NULL AND state NOT IN ('unsupported', 'forgotten')
ORDER BY part;

CREATE OR REPLACE TEMP TABLE kept_posts AS
SELECT part_of(did) AS part, uri, did, cid, text, is_reply, sampled, source, createdAt AS created_at, fetched_at,
    list_filter(coalesce(try_cast(langs AS VARCHAR[]), []), lambda lang: lang IS NOT NULL) AS langs,
    sorted(strings(json_extract(facets, '$[*].features[*].uri')) || card(embeds, 'uri')) AS links,
    card(embeds, 'title')[1] AS card_title, card(embeds, 'description')[1] AS card_description,
    sorted(strings(json_extract(facets, '$[*].features[*].tag')) || strings(json_extract(tags, '$[*]'))) AS tags,
    if(is_reply, parent_of(record), NULL) AS parent_uri, if(is_reply, root_of(record), NULL) AS root_uri, quoted_in(embeds) AS quoted_uri
FROM posts
WHERE part IS NOT NULL
ORDER BY part;

CREATE OR REPLACE TEMP TABLE kept_profiles AS
SELECT part_of(did) AS part, did, handle, displayName, description, avatar_cid, banner_cid, source, fetched_at, checked_at
FROM (FROM profiles UNION ALL BY NAME FROM profile_versions)
WHERE part IS NOT NULL
ORDER BY part;

CREATE OR REPLACE TEMP TABLE kept_pictures AS
SELECT part_of(owner_of(uri)) AS part,
    uri, kind, alt, is_image, blob_cid, sha256, phash, ahash, pdq, pdq_quality, mimetype, storage_path
FROM all_blobs
WHERE part IS NOT NULL
ORDER BY part;

CREATE OR REPLACE TEMP TABLE kept_context AS SELECT uri, text FROM context_posts WHERE part_of(did) IS NOT NULL;

CREATE OR REPLACE TEMP TABLE kept_definitions AS FROM label_definitions;
