-- Each labeler's labels in a data set, with their rows, and their definitions as of the chosen time or else the first. Reads examples and kept_definitions.
WITH counts AS (
    SELECT label.val, label.src, count(*) FILTER (config = 'posts') AS posts, count(*) FILTER (config = 'accounts') AS accounts
    FROM (SELECT config, unnest(label_sources) AS label FROM examples)
    GROUP BY ALL
),
definitions AS (
    SELECT DISTINCT ON (src, val) src, val, name, description, count(*) OVER (PARTITION BY src, val) AS versions
    FROM kept_definitions
    ORDER BY src, val, if(seen_at <= $as_of, seen_at, NULL) DESC NULLS LAST, seen_at
)
SELECT * FROM counts LEFT JOIN definitions USING (src, val) ORDER BY posts + accounts DESC, val, src;
