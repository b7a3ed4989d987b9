-- Counts the actions of each rule in each state, on one subject if that is asked for.
SELECT rule_name, if(rule_name IS NULL, rule, NULL) AS rule, state, count(*) AS count
FROM actions
WHERE coalesce($subject IN (uri, did), true) AND coalesce(planned_at >= $planned_since, true)
GROUP BY ALL
ORDER BY ALL;
