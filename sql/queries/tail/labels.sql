-- A page of the labels in a skywatch-tail file.
SELECT uri, nullif(cid, '') AS cid, val, neg, cts, exp, src FROM labels ORDER BY id LIMIT $limit OFFSET $offset;
