-- Pairs of authors who have rows in one thread, or that share a post as context. Reads post_examples.
WITH mentions AS (SELECT did, unnest(list_distinct([parent_uri, root_uri, quoted_uri])) AS uri FROM post_examples)
SELECT DISTINCT did, min(did) OVER (PARTITION BY uri) AS other
FROM (FROM mentions UNION ALL SELECT did, uri FROM post_examples WHERE uri IN (SELECT uri FROM mentions));
