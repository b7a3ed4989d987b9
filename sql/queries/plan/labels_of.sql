-- Our labeler's last word on the subjects of the accounts to decide about. Reads standing and candidates.
SELECT did, uri, val, neg, cts, exp FROM standing SEMI JOIN candidates USING (did);
