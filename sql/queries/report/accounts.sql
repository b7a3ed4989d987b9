-- The accounts with the most active labels.
WITH top AS (
    SELECT did, count(*) AS count
    FROM latest_labels
    WHERE NOT neg AND coalesce(exp > utc_now(), true) AND did NOT IN (SELECT uri FROM subjects WHERE state = 'forgotten')
      AND did IS NOT NULL
    GROUP BY did
    ORDER BY count DESC, did
    LIMIT 12
)
SELECT did, count FROM top ORDER BY count DESC, did;
