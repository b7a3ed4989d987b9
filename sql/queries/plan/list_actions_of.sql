-- What is still to be done on the lists about the accounts to decide about, and the additions that were sent. Reads candidate_parts.
SELECT state, kind, did, list, rkey, key, first_sent_at, evidence::VARCHAR AS evidence
FROM actions SEMI JOIN (FROM candidate_parts WHERE part = $part) USING (did)
WHERE source = 'list' AND (state IN ('planned', 'sending', 'failed') OR kind = 'list_add' AND first_sent_at IS NOT NULL);
