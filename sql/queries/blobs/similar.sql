-- The images nearest to a hash, each with the labels of its post or account.
WITH near AS (
    SELECT hamming_distance(hash, $hash) AS distance, *
    FROM (
        SELECT kind, uri, blob_cid, queued_at AS captured_at, $algorithm::VARCHAR AS algorithm,
            CASE $algorithm WHEN 'phash' THEN phash WHEN 'ahash' THEN ahash ELSE pdq END AS hash
        FROM all_blobs
    )
    WHERE distance <= $distance
    ORDER BY distance, uri, blob_cid
    LIMIT $limit
),
labeled AS (
    SELECT regexp_replace(uri, '^at://(.*)/app\.bsky\.actor\.profile/self$', '\1') AS uri, list_sort(list(DISTINCT val)) AS labels
    FROM active_labels
    WHERE uri IN (SELECT unnest([uri, 'at://' || uri || '/app.bsky.actor.profile/self']) FROM near)
    GROUP BY 1
)
SELECT near.*, coalesce(labels, []) AS labels FROM near LEFT JOIN labeled USING (uri) ORDER BY distance, uri, blob_cid;
