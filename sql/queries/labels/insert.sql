-- Stores new labels in the order of their arrival.
INSERT INTO labels BY NAME
SELECT uri, cid, val, neg, cts, exp, src, nullif(seq, 0) AS seq, signature, stream, raw, received_at, did, key_of(did) AS did_key
FROM staged_labels
ORDER BY rowid;
