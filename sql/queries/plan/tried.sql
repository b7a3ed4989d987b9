-- How many actions this plan has only shown.
SELECT count(*) AS count FROM actions WHERE state = 'dry_run' AND planned_at >= $since;
