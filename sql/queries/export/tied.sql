-- Pairs of authors who share a text, a thread or a file. Reads ties.
SELECT DISTINCT author, min(author) OVER (PARTITION BY key) AS other FROM ties QUALIFY other < author;
