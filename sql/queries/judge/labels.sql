-- The labels of the stored posts by row ID, less those that our own rules gave, and how many row IDs there are. Leaves post_labels.
CREATE OR REPLACE TEMP TABLE post_labels AS
SELECT posts.rowid AS row_id, val
FROM posts
JOIN active_labels USING (uri)
ANTI JOIN (FROM actions WHERE kind = 'label' AND first_sent_at IS NOT NULL) USING (uri, val)
ORDER BY row_id;

SELECT coalesce(max(rowid) + 1, 0) AS rows FROM posts;
