-- The labels that the most subjects have now.
SELECT val AS name, count(*) AS count FROM active_labels GROUP BY val ORDER BY count DESC, val LIMIT 12;
