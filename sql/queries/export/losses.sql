-- Counts a data set's labeled subjects by what became of them. Reads verdicts.
SELECT state, if(state = 'gone', reason, NULL) AS reason, count(*) AS subjects
FROM subjects
WHERE state NOT IN ('unsupported', 'forgotten') AND uri IN (
    SELECT unnest([subject, 'at://' || subject || '/app.bsky.actor.profile/self'])
    FROM verdicts
    WHERE kind IS NOT NULL AND coalesce(labeled_at >= $from, true) AND coalesce(labeled_at < $until, true)
)
GROUP BY ALL
ORDER BY ALL;
