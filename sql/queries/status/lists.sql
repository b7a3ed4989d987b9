-- The lists that rules keep, and how many accounts are on each.
SELECT list AS uri, name, (SELECT count(DISTINCT did) FROM list_items i WHERE i.list = l.list) AS members
FROM (SELECT unnest(lists) AS list FROM list_reads) l LEFT JOIN list_names USING (list)
ORDER BY list;
