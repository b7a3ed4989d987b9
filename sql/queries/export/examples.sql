-- Builds a data set's rows, by way of last_words and pictures. Leaves verdicts, context_texts, post_examples, account_examples, the views post_rows and examples, and three macros.
-- The last word on each label as of the chosen time. One on a profile record goes with the account's row.
CREATE OR REPLACE TEMP TABLE last_words AS
SELECT if(uri = 'at://' || did || '/app.bsky.actor.profile/self', did, uri) AS subject, uri, src, val, cid, cts, neg,
    greatest(cts, TIMESTAMP '0001-01-01') AS dated, -- Python has no year 0
    NOT neg AND coalesce(exp > $as_of, true) AS active,
    list_contains($labelers::VARCHAR[], src) OR len($labelers::VARCHAR[]) = 0 AS has_chosen_src,
    list_contains($labels::VARCHAR[], val) OR len($labels::VARCHAR[]) = 0 AS has_chosen_val,
    has_chosen_src AND has_chosen_val AS chosen
FROM labels
WHERE signature <> 'invalid' AND least(cts, received_at) <= $as_of AND did IS NOT NULL
QUALIFY row_number() OVER (PARTITION BY src, uri, val ORDER BY cts DESC, seq DESC NULLS LAST, id DESC) = 1;

CREATE OR REPLACE TEMP TABLE verdicts AS
WITH ours AS (
    SELECT uri, if(kind = 'takedown', '!takedown', val) AS val, min(first_sent_at) AS sent_at
    FROM actions
    WHERE kind IN ('label', 'takedown') AND first_sent_at IS NOT NULL
    GROUP BY ALL
)
SELECT subject,
    CASE
        WHEN bool_or(chosen AND active) THEN 'labeled'
        WHEN bool_or(chosen AND neg) THEN 'withdrawn'
        WHEN bool_or(chosen) THEN 'expired'
        WHEN $keep_others AND bool_or(has_chosen_src) AND NOT bool_or(has_chosen_val AND active) THEN 'other'
    END AS kind,
    list(val) FILTER (chosen AND active AND uri = subject) AS labels,
    list(val) FILTER (chosen AND active AND uri <> subject) AS record_labels,
    list(val) FILTER (chosen AND NOT active) AS former_labels,
    list(val) FILTER (chosen AND cts > sent_at - INTERVAL 1 MINUTE) AS rule_labels,
    coalesce(min(dated) FILTER (chosen AND active), min(dated) FILTER (chosen), min(dated) FILTER (has_chosen_src)) AS labeled_at,
    list({val: val, src: src}) FILTER (chosen AND active) AS label_sources,
    coalesce(list(cid) FILTER (chosen AND active AND cid IS NOT NULL), list(cid) FILTER (chosen AND NOT active AND cid IS NOT NULL)) AS cids
FROM last_words LEFT JOIN ours USING (uri, val)
GROUP BY subject;

DROP TABLE last_words;

CREATE OR REPLACE TEMP MACRO sorted(items) AS list_sort(list_distinct(coalesce(items, [])));

-- A record may have anything where a string belongs.
CREATE OR REPLACE TEMP MACRO strings(items) AS [item->>'$' FOR item IN coalesce(items, []) IF starts_with(item, '"')];

CREATE OR REPLACE TEMP MACRO card(embeds, field) AS
strings([json_extract(embeds, '$[0].external.' || field), json_extract(embeds, '$[0].media.external.' || field)]);

CREATE OR REPLACE TEMP TABLE pictures AS
SELECT uri, kind, alt, {
        kind: if(kind = 'post', if(is_image, 'image', 'video'), kind), cid: blob_cid, sha256: sha256, phash: phash, ahash: ahash,
        pdq: pdq, pdq_quality: pdq_quality, mimetype: mimetype, storage_path: storage_path,
        file: if($images AND is_image AND storage_path IS NOT NULL, 'images/' || sha256[:2] || '/' || sha256, NULL)
    } AS image
FROM all_blobs;

-- A subject that has only labels that were not chosen is not unlabeled. Nor is one that was captured for a label issued
-- after the chosen time. New columns go last, because a CSV may be read by position.
CREATE OR REPLACE TEMP TABLE post_examples AS
SELECT p.uri, p.did, p.cid, p.text,
    coalesce(i.alt_text, []) AS alt_text,
    list_filter(coalesce(try_cast(p.langs AS VARCHAR[]), []), lambda lang: lang IS NOT NULL) AS langs,
    p.is_reply,
    coalesce(v.kind, if(p.sampled, 'sampled', 'unlabeled')) AS kind,
    sorted(v.labels) AS labels, sorted(v.former_labels) AS former_labels, sorted(v.rule_labels) AS rule_labels,
    coalesce(i.images, []) AS images,
    p.createdAt AS created_at, v.labeled_at, p.fetched_at,
    list_contains(v.cids, p.cid) AS is_labeled_version,
    NULL::VARCHAR AS "group",
    sorted([label.src FOR label IN v.label_sources]) AS labelers, sorted(v.label_sources) AS label_sources,
    sorted(strings(json_extract(p.facets, '$[*].features[*].uri')) || card(p.embeds, 'uri')) AS links,
    card(p.embeds, 'title')[1] AS card_title, card(p.embeds, 'description')[1] AS card_description,
    sorted(strings(json_extract(p.facets, '$[*].features[*].tag')) || strings(json_extract(p.tags, '$[*]'))) AS tags,
    if(p.is_reply, parent_of(p.record), NULL) AS parent_uri, if(p.is_reply, root_of(p.record), NULL) AS root_uri,
    quoted_in(p.embeds) AS quoted_uri
FROM posts p
LEFT JOIN verdicts v ON v.subject = p.uri
LEFT JOIN (
    SELECT uri, list(alt ORDER BY image.cid) FILTER (alt <> '') AS alt_text, list(image ORDER BY image.cid) AS images
    FROM pictures
    WHERE kind = 'post'
    GROUP BY uri
) i USING (uri)
WHERE (v.kind IS NOT NULL OR v.subject IS NULL AND p.source = 'jetstream' AND p.fetched_at <= $as_of)
  AND coalesce(coalesce(v.labeled_at, p.fetched_at) >= $from, true) AND coalesce(coalesce(v.labeled_at, p.fetched_at) < $until, true);

DELETE FROM post_examples WHERE kind = 'sampled' AND fetched_at > $as_of::TIMESTAMP - to_microseconds($min_age::BIGINT // 1000);

DELETE FROM post_examples
WHERE uri IN (
    SELECT uri FROM post_examples
    WHERE $max_per_author > 0
    QUALIFY row_number() OVER (PARTITION BY did ORDER BY md5($seed::VARCHAR || uri)) > $max_per_author
);

-- A post that was gone when it was wanted as context may be a row of this data set.
CREATE OR REPLACE TEMP TABLE context_texts AS
SELECT DISTINCT ON (uri) uri, text
FROM (SELECT uri, text, 1 AS choice FROM context_posts UNION ALL SELECT uri, text, 2 FROM post_examples)
WHERE uri IN (SELECT unnest([parent_uri, root_uri, quoted_uri]) FROM post_examples)
ORDER BY uri, choice;

CREATE OR REPLACE TEMP VIEW post_rows AS
SELECT p.*, parent.text AS parent_text, root.text AS root_text, quoted.text AS quoted_text
FROM post_examples p
LEFT JOIN context_texts parent ON parent.uri = p.parent_uri
LEFT JOIN context_texts root ON root.uri = p.root_uri
LEFT JOIN context_texts quoted ON quoted.uri = p.quoted_uri;

-- The profile as it was when labeled is the first version that was still seen after the label, or else the last. For
-- a rule's label it is the one that the scan matched.
CREATE OR REPLACE TEMP TABLE account_examples AS
WITH p AS (
    SELECT *
    FROM (FROM profiles UNION ALL BY NAME FROM profile_versions) p LEFT JOIN verdicts v ON v.subject = p.did
    WHERE (v.kind IS NOT NULL OR v.subject IS NULL AND p.source = 'jetstream' AND p.fetched_at <= $as_of)
    QUALIFY row_number() OVER (
        PARTITION BY did
        ORDER BY if(source = 'jetstream' AND len(rule_labels) > 0 AND fetched_at <= labeled_at, fetched_at, NULL) DESC NULLS LAST,
            if(checked_at >= labeled_at, fetched_at, NULL) NULLS LAST, fetched_at DESC
    ) = 1
)
SELECT did AS uri, did, handle, displayName AS display_name, coalesce(description, '') AS text,
    coalesce(p.kind, 'unlabeled') AS kind,
    sorted(labels) AS labels, sorted(record_labels) AS record_labels, sorted(former_labels) AS former_labels,
    sorted(rule_labels) AS rule_labels,
    list_filter([avatar.image, banner.image], lambda image: image IS NOT NULL) AS images,
    labeled_at, fetched_at, NULL::VARCHAR AS "group",
    sorted([label.src FOR label IN label_sources]) AS labelers, sorted(label_sources) AS label_sources
FROM p
LEFT JOIN pictures avatar ON avatar.uri = p.did AND avatar.kind = 'avatar' AND avatar.image.cid = p.avatar_cid
LEFT JOIN pictures banner ON banner.uri = p.did AND banner.kind = 'banner' AND banner.image.cid = p.banner_cid
WHERE coalesce(coalesce(labeled_at, fetched_at) >= $from, true) AND coalesce(coalesce(labeled_at, fetched_at) < $until, true);

DROP TABLE pictures;

CREATE OR REPLACE TEMP VIEW examples AS
SELECT 'posts' AS config, did, text, kind, labels, label_sources, images, coalesce(labeled_at, fetched_at) AS happened_at FROM post_examples
UNION ALL
SELECT 'accounts', did, text, kind, sorted(labels || record_labels), label_sources, images, coalesce(labeled_at, fetched_at) FROM account_examples;
