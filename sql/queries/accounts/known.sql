-- What is remembered of some accounts. Reads staged_dids.
FROM accounts SEMI JOIN staged_dids USING (did);
