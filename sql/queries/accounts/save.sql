-- Remembers accounts' servers and handles.
CREATE OR REPLACE TEMP TABLE known_accounts AS
FROM {{SELECT rowid AS row_id, * FROM accounts WHERE did IN (SELECT did FROM staged_accounts)}};

-- A handle that the AppView has vouched for stays so while the account's own claim agrees with it.
CREATE OR REPLACE TEMP TABLE changed_accounts AS
SELECT did, coalesce(s.handle, a.handle) AS handle,
    if(s.handle IS NULL OR s.handle = a.handle AND a.handle_source = 'appview', a.handle_source, s.handle_source) AS handle_source,
    if(s.resolved_at IS NULL, a.pds, s.pds) AS pds, coalesce(s.resolved_at, a.resolved_at) AS resolved_at
FROM staged_accounts s LEFT JOIN known_accounts a USING (did)
EXCEPT SELECT did, handle, handle_source, pds, resolved_at FROM known_accounts;

DELETE FROM accounts WHERE rowid IN (SELECT row_id FROM known_accounts SEMI JOIN changed_accounts USING (did));

INSERT INTO accounts BY NAME SELECT *, key_of(did) AS did_key FROM changed_accounts;
