-- Each stored post with its labels, less those that our own rules gave it.
SELECT uri, did,
    coalesce(record, {text: text, facets: facets, langs: langs, embed: embeds->0}::JSON)::VARCHAR AS record,
    coalesce(l.labels, []) AS labels
FROM posts
LEFT JOIN (
    SELECT uri, list(DISTINCT val) AS labels
    FROM active_labels ANTI JOIN (FROM actions WHERE kind = 'label' AND first_sent_at IS NOT NULL) USING (uri, val)
    GROUP BY uri
) l USING (uri);
