-- The stored posts of one step, each with its labels. Reads post_labels.
SELECT uri, did,
    coalesce(record, {text: text, facets: facets, langs: langs, embed: embeds->0}::JSON)::VARCHAR AS record,
    coalesce(l.labels, []) AS labels
FROM posts
LEFT JOIN (
    SELECT row_id, list(DISTINCT val) AS labels FROM post_labels WHERE row_id >= $step_from AND row_id < $step_to GROUP BY row_id
) l ON l.row_id = posts.rowid
WHERE posts.rowid >= $step_from AND posts.rowid < $step_to;
