-- Counts the content that is about to be erased. Reads doomed.
SELECT (SELECT count(*) FROM posts WHERE uri IN (FROM doomed)) AS posts,
    (SELECT count(*) FROM profiles WHERE did IN (FROM doomed)) AS profiles,
    (SELECT count(*) FROM records WHERE uri IN (FROM doomed)) AS records,
    (SELECT count(*) FROM all_blobs WHERE uri IN (FROM doomed)) AS blobs;
