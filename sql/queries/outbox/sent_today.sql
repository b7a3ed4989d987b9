-- How many actions of each kind each rule has sent in the last 24 hours.
SELECT kind, rule, rule_name, val, count(*) AS count
FROM actions
WHERE first_sent_at > $now - INTERVAL 1 DAY AND source <> 'undo'
GROUP BY ALL;
