-- When each command last ended well.
SELECT command, max(started_at + to_microseconds((seconds * 1e6)::BIGINT)) AS last_success_at
FROM runs
WHERE outcome = 'ok'
GROUP BY command
ORDER BY command;
