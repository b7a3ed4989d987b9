-- Writes one split of a data set to a file. Reads staged_authors, and post_rows or account_examples.
COPY (
    SELECT {{columns}}
    FROM (SELECT t.* REPLACE (a."group" AS "group") FROM {{table}} t JOIN staged_authors a USING (did) WHERE a.split = {{split}})
    ORDER BY uri
) TO {{path}} ({{options}});
