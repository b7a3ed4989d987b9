-- Counts the labeled subjects that were captured, gone or given up.
SELECT count(*) FILTER (state = 'captured') AS captured, count(*) FILTER (state = 'gone') AS gone,
    count(*) FILTER (state = 'failed') AS failed, gone / greatest(captured + gone, 1) AS gone_share
FROM subjects
WHERE labeled_at IS NOT NULL;
