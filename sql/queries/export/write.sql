COPY (
    SELECT {{columns}}, "group" FROM {{table}} JOIN (SELECT did, "group" FROM staged_authors WHERE split = {{split}}) USING (did) ORDER BY uri
) TO {{path}} ({{options}});
