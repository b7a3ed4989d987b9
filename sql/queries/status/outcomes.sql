-- Counts runs by command and outcome.
SELECT command, outcome, count(*) AS runs FROM runs GROUP BY ALL ORDER BY ALL;
