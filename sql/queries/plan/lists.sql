-- Begins a plan for the lists with the accounts that have a label, an item or an action. Reads scope. Leaves standing, wanted and candidate_parts.
{{include standing}}

DELETE FROM standing WHERE uri <> did;

-- An item whose reply was lost may exist. If the list shows it, it was sent.
UPDATE actions SET state = 'sent', receipt = rkey, updated_at = $now, revision = nextval('revisions')
WHERE state = 'sending' AND kind = 'list_add' AND (list, rkey) IN (SELECT (list, rkey) FROM list_items);

CREATE OR REPLACE TEMP TABLE candidates AS
SELECT did FROM standing
UNION SELECT did FROM list_items WHERE did IN (FROM scope)
UNION SELECT did FROM actions WHERE state = 'sending' AND source = 'list' AND did IN (FROM scope);

{{include count_parts}}
