-- How many examples of each kind and label are in each split. Reads post_rows and account_rows.
WITH written AS NOT MATERIALIZED (
    SELECT 'posts' AS config, split, kind, labels FROM post_rows
    UNION ALL
    SELECT 'accounts', split, kind, sorted(labels || record_labels) FROM account_rows
)
SELECT config, name, is_label, count(*) FILTER (split = 'train') AS train, count(*) FILTER (split = 'validation') AS validation,
    count(*) FILTER (split = 'test') AS test
FROM (
    SELECT config, split, kind AS name, false AS is_label FROM written
    UNION ALL
    SELECT config, split, unnest(labels), true FROM written
)
GROUP BY ALL
ORDER BY config DESC, is_label, count(*) DESC, name;
