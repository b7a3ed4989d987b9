-- Counts labeled subjects by what became of them.
SELECT if(state = 'gone', 'gone: ' || coalesce(reason, 'unknown'), state) AS name, count(*) AS count, state <> 'captured' AS is_loss
FROM subjects
WHERE labeled_at IS NOT NULL
GROUP BY ALL
ORDER BY is_loss, count DESC, name;
