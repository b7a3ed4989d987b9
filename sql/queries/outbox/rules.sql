-- The rules that have actions, each by its name or else its id.
SELECT coalesce(rule_name, rule) AS name, count(*) AS actions FROM actions WHERE source <> 'list' GROUP BY ALL ORDER BY actions DESC, name;
