SELECT uri, nullif(cid, '') AS cid, val, neg, cts, exp, src FROM labels ORDER BY id LIMIT $limit OFFSET $offset;
