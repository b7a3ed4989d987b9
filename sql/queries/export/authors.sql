-- A part's authors, with the number of their rows and the time of the newest. Reads examples.
SELECT author, did, count(*) AS rows, max(happened_at) AS latest FROM examples WHERE part = $part GROUP BY ALL ORDER BY author;
