-- What is remembered of some accounts.
FROM {{SELECT * EXCLUDE (did_key) FROM accounts WHERE did IN (FROM staged_dids)}};
