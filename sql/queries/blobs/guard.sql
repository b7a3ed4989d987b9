-- All that can release a withheld blob: the setting, and the withdrawals of its labels. The date bounds any oversight.
SELECT concat_ws(' ', list_sort($never_fetch::VARCHAR[]), count(*), utc_now()::DATE) AS mark,
    mark IS DISTINCT FROM (SELECT max(fingerprint) FROM planners WHERE name = 'guard') AS has_changed,
    EXISTS (FROM all_blobs WHERE state = 'withheld') AS withholds
FROM labels
WHERE len($never_fetch::VARCHAR[]) > 0 AND neg AND signature = 'valid' AND list_contains($never_fetch::VARCHAR[], val);
