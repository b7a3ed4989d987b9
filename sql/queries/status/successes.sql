-- When each command last ended well.
SELECT command, arg_max(started_at + to_microseconds((seconds * 1e6)::BIGINT), id) AS last_success_at
FROM runs
WHERE outcome = 'ok'
GROUP BY command
ORDER BY command;
