-- Writes one split of a data set to a file. Reads staged_authors, and post_examples or account_examples.
COPY (
    SELECT {{columns}}, "group" FROM {{table}} JOIN (SELECT did, "group" FROM staged_authors WHERE split = {{split}}) USING (did) ORDER BY uri
) TO {{path}} ({{options}});
