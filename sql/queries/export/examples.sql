-- Builds the rows of one part, by way of last_words and pictures. Reads kept_labels, kept_actions, kept_posts, kept_profiles and kept_pictures. Leaves verdicts, part_posts and part_accounts.
-- The last word on each label as of the chosen time. One on a profile record goes with the account's row.
CREATE OR REPLACE TEMP TABLE last_words AS
SELECT if(is_on_profile, owner_of(uri), uri) AS subject, uri, src, val, cid, cts, neg,
    greatest(cts, TIMESTAMP '0001-01-01') AS dated, -- Python has no year 0
    NOT neg AND coalesce(exp > $as_of, true) AS active,
    list_contains($labelers::VARCHAR[], src) OR len($labelers::VARCHAR[]) = 0 AS has_chosen_src,
    list_contains($labels::VARCHAR[], val) OR len($labels::VARCHAR[]) = 0 AS has_chosen_val,
    has_chosen_src AND has_chosen_val AS chosen
FROM (SELECT *, owner_of(uri) AS did FROM kept_labels WHERE part = $part)
{{include last_word}};

CREATE OR REPLACE TEMP TABLE verdicts AS
WITH ours AS (SELECT uri, val, min(first_sent_at) AS sent_at FROM kept_actions WHERE part = $part GROUP BY ALL)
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

CREATE OR REPLACE TEMP TABLE pictures AS
SELECT uri, kind, alt, {
        kind: if(kind = 'post', if(is_image, 'image', 'video'), kind), cid: blob_cid, sha256: sha256, phash: phash, ahash: ahash,
        pdq: pdq, pdq_quality: pdq_quality, mimetype: mimetype, storage_path: storage_path,
        file: if($images AND is_image AND storage_path IS NOT NULL, 'images/' || sha256[:2] || '/' || sha256, NULL)
    } AS image
FROM kept_pictures
WHERE part = $part;

-- A subject that has only labels that were not chosen is not unlabeled. Nor is one that was captured for a label issued
-- after the chosen time. New columns go last, because a CSV may be read by position.
CREATE OR REPLACE TEMP TABLE part_posts AS
SELECT p.uri, p.did, p.cid, p.text,
    coalesce(i.alt_text, []) AS alt_text,
    p.langs, p.is_reply,
    coalesce(v.kind, if(p.sampled, 'sampled', 'unlabeled')) AS kind,
    sorted(v.labels) AS labels, sorted(v.former_labels) AS former_labels, sorted(v.rule_labels) AS rule_labels,
    coalesce(i.images, []) AS images,
    p.created_at, v.labeled_at, p.fetched_at,
    list_contains(v.cids, p.cid) AS is_labeled_version,
    NULL::VARCHAR AS "group",
    sorted([label.src FOR label IN v.label_sources]) AS labelers, sorted(v.label_sources) AS label_sources,
    p.links, p.card_title, p.card_description, p.tags, p.parent_uri, p.root_uri, p.quoted_uri
FROM kept_posts p
LEFT JOIN verdicts v ON v.subject = p.uri
LEFT JOIN (
    SELECT uri, [item.alt FOR item IN items IF item.alt <> ''] AS alt_text, [item.image FOR item IN items] AS images
    FROM (SELECT uri, list_sort(list({cid: image.cid, alt: alt, image: image})) AS items FROM pictures WHERE kind = 'post' GROUP BY uri)
) i USING (uri)
WHERE p.part = $part AND (v.kind IS NOT NULL OR v.subject IS NULL AND p.source = 'jetstream' AND p.fetched_at <= $as_of)
  AND coalesce(coalesce(v.labeled_at, p.fetched_at) >= $from, true) AND coalesce(coalesce(v.labeled_at, p.fetched_at) < $until, true);

DELETE FROM part_posts WHERE kind = 'sampled' AND fetched_at > $as_of::TIMESTAMP - to_microseconds($min_age::BIGINT // 1000);

DELETE FROM part_posts
WHERE uri IN (
    SELECT uri FROM part_posts
    WHERE $max_per_author > 0
    QUALIFY row_number() OVER (PARTITION BY did ORDER BY md5($seed::VARCHAR || uri)) > $max_per_author
);

-- The profile as it was when labeled is the first version that was still seen after the label, or else the last. For
-- a rule's label it is the one that the scan matched.
CREATE OR REPLACE TEMP TABLE part_accounts AS
WITH p AS (
    SELECT *
    FROM kept_profiles p LEFT JOIN verdicts v ON v.subject = p.did
    WHERE p.part = $part AND (v.kind IS NOT NULL OR v.subject IS NULL AND p.source = 'jetstream' AND p.fetched_at <= $as_of)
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
