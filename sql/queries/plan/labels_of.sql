-- The last word on the subjects of the accounts to decide about. Reads standing and candidate_parts.
SELECT id, src, did, uri, val, neg, cts, exp FROM standing SEMI JOIN (FROM candidate_parts WHERE part = $part) USING (did);
