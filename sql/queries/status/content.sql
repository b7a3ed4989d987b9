-- Counts the labeled subjects that were captured, gone or given up.
SELECT coalesce(max(subjects) FILTER (state = 'captured'), 0) AS captured, coalesce(max(subjects) FILTER (state = 'gone'), 0) AS gone,
    coalesce(max(subjects) FILTER (state = 'failed'), 0) AS failed, gone / greatest(captured + gone, 1) AS gone_share
FROM (SELECT state, count(labeled_at) AS subjects FROM subjects GROUP BY state);
