-- The values that labelers have used or defined, the most used first.
SELECT val, bool_or(is_defined) AS is_defined
FROM (SELECT val, false AS is_defined FROM labels UNION ALL SELECT val, true FROM label_definitions)
GROUP BY val
ORDER BY count(*) DESC, val
LIMIT 5000;
