-- How many actions this plan has only shown, and how many it has dropped.
SELECT count(*) FILTER (state = 'dry_run' AND planned_at >= $since) AS tried,
    count(*) FILTER (state = 'dropped' AND updated_at >= $since) AS dropped
FROM actions;
