-- Writes one split of a data set to a file. Reads post_rows or account_rows.
COPY (SELECT {{columns}} FROM {{table}} WHERE split = {{split}}) TO {{path}} ({{options}});
