-- Counts a data set's negatives, and the rows that a model could tell apart by their date. Reads examples and post_examples.
-- A side's period leaves out its oldest and newest twentieth, because authors date their own posts, and is a week wider.
WITH hours AS (
    SELECT kind = 'labeled' AS is_positive, date_trunc('hour', least(created_at, coalesce(labeled_at, fetched_at))) AS posted_at,
        count(*) AS posts, count(*) FILTER (kind = 'sampled' AND fetched_at > $young_since) AS young
    FROM post_examples
    WHERE kind IN ('labeled', 'sampled', 'other')
    GROUP BY ALL
),
periods AS (
    SELECT is_positive, min(posted_at) FILTER (reached >= 0.05) - INTERVAL 7 DAY AS first,
        min(posted_at) FILTER (reached >= 0.95) + INTERVAL 7 DAY AS last
    FROM (
        SELECT *, sum(posts) OVER (PARTITION BY is_positive ORDER BY posted_at) / sum(posts) OVER (PARTITION BY is_positive) AS reached
        FROM hours
        WHERE posted_at IS NOT NULL
    )
    GROUP BY is_positive
),
apart AS (
    SELECT sum(if(posted_at BETWEEN first AND last, 0, posts)) / sum(posts) AS share
    FROM hours h JOIN periods p ON p.is_positive <> h.is_positive
    WHERE posted_at IS NOT NULL
    GROUP BY h.is_positive
)
SELECT count(*) FILTER (kind = 'labeled') AS positives, count(*) FILTER (kind IN ('sampled', 'other')) AS negatives,
    (SELECT sum(young) / sum(posts) FROM hours WHERE NOT is_positive) AS young_share,
    (SELECT max(share) FROM apart) AS apart_share
FROM examples
WHERE config = 'posts' OR NOT EXISTS (FROM hours WHERE is_positive); -- accounts are no negatives for posts
