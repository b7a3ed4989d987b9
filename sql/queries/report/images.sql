-- The images that are used most often.
SELECT phash AS name, count(*) AS count, 'accounts: ' || count(DISTINCT did) AS note
FROM all_blobs
WHERE phash IS NOT NULL AND pdq_quality > 0
GROUP BY phash
HAVING count > 1
ORDER BY count DESC, phash
LIMIT 12;
