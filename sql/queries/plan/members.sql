-- How many accounts a list has.
SELECT count(DISTINCT did) AS members FROM list_items WHERE list = $list;
