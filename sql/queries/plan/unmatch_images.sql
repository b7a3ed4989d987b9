-- Removes the matches of image rules that are gone, or that now exempt the account.
DELETE FROM matches m
WHERE source = 'image' AND NOT EXISTS (FROM staged_rules r WHERE r.rule = m.rule AND NOT list_contains(r.exempt, m.did));
