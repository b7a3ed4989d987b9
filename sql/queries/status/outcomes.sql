SELECT command, outcome, count(*) AS runs FROM runs GROUP BY ALL ORDER BY ALL;
