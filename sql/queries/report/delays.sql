-- Counts posts by the time from their label to their capture.
WITH bands(name, below) AS (
    VALUES ('before the label', 0), ('under 1 minute', 60), ('under 10 minutes', 600), ('under 1 hour', 3600),
        ('under 1 day', 86400), ('under 1 week', 604800), ('longer', 1e15)
),
delays AS (
    SELECT epoch(p.fetched_at - s.labeled_at) AS seconds FROM posts p JOIN subjects s USING (uri) WHERE p.source <> 'import'
),
counted AS (SELECT name, count(*) AS count FROM delays ASOF JOIN bands ON seconds < below GROUP BY name)
SELECT name, coalesce(count, 0) AS count FROM bands LEFT JOIN counted USING (name) WHERE EXISTS (FROM counted) ORDER BY below;
