-- Takes in what the rules want. Adds to wanted.
INSERT INTO wanted BY NAME
SELECT state, kind, uri, cid, did, val, nullif(hours, 0) AS hours, comment, list, rkey, source, rule, rule_name, evidence, key,
    if(len(blob_cids) > 0, blob_cids, NULL) AS blob_cids, event_at, cleared_at
FROM staged_actions;
