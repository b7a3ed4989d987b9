-- Counts labeled subjects by what became of them.
SELECT state AS name, if(state = 'gone', coalesce(reason, 'unknown'), NULL) AS note, count(*) AS count, state <> 'captured' AS is_loss
FROM subjects
WHERE labeled_at IS NOT NULL
GROUP BY ALL
ORDER BY is_loss, count DESC, name, note;
