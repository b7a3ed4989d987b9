-- Counts a data set's negatives, and the rows that a model could tell apart by their date. Reads examples and post_examples.
-- A side's period leaves out its oldest and newest twentieth, because authors date their own posts, and is a week wider.
WITH dated AS (
    SELECT kind = 'labeled' AS is_positive, least(created_at, coalesce(labeled_at, fetched_at)) AS posted_at,
        kind = 'sampled' AND fetched_at > $young_since AS is_young
    FROM post_examples
    WHERE kind IN ('labeled', 'sampled', 'other')
),
periods AS (
    SELECT is_positive, quantile_disc(posted_at, 0.05) - INTERVAL 7 DAY AS first, quantile_disc(posted_at, 0.95) + INTERVAL 7 DAY AS last
    FROM dated
    GROUP BY is_positive
),
apart AS (
    SELECT avg((posted_at NOT BETWEEN first AND last)::INTEGER) AS share
    FROM dated d JOIN periods p ON p.is_positive <> d.is_positive
    GROUP BY d.is_positive
)
SELECT count(*) FILTER (kind = 'labeled') AS positives, count(*) FILTER (kind IN ('sampled', 'other')) AS negatives,
    (SELECT avg(is_young::INTEGER) FROM dated WHERE NOT is_positive) AS young_share,
    (SELECT max(share) FROM apart) AS apart_share
FROM examples
WHERE config = 'posts' OR NOT EXISTS (FROM dated WHERE is_positive); -- accounts are no negatives for posts
