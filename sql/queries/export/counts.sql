-- How many examples of each kind and label are in each split. Reads examples and staged_authors.
SELECT config, name, is_label, count(*) FILTER (split = 'train') AS train, count(*) FILTER (split = 'validation') AS validation,
    count(*) FILTER (split = 'test') AS test
FROM (
    SELECT config, did, kind AS name, false AS is_label FROM examples
    UNION ALL
    SELECT config, did, unnest(labels), true FROM examples
) JOIN staged_authors USING (did)
GROUP BY ALL
ORDER BY config DESC, is_label, count(*) DESC, name;
