-- Remembers accounts' servers and handles. Reads staged_accounts. Leaves changed_accounts.
-- A handle that the AppView has vouched for stays so while the account's own claim agrees with it.
CREATE OR REPLACE TEMP TABLE changed_accounts AS
WITH known AS MATERIALIZED (FROM accounts SEMI JOIN staged_accounts USING (did))
SELECT did, coalesce(s.handle, a.handle) AS handle,
    if(s.handle IS NULL OR s.handle = a.handle AND a.handle_source = 'appview', a.handle_source, s.handle_source) AS handle_source,
    if(s.resolved_at IS NULL, a.pds, s.pds) AS pds, coalesce(s.resolved_at, a.resolved_at) AS resolved_at
FROM staged_accounts s LEFT JOIN known a USING (did)
EXCEPT FROM known;

DELETE FROM accounts WHERE did IN (SELECT did FROM changed_accounts);

INSERT INTO accounts BY NAME FROM changed_accounts;
