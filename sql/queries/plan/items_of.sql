-- The list items of the accounts to decide about. Reads candidate_parts.
SELECT list, did, rkey FROM list_items SEMI JOIN (FROM candidate_parts WHERE part = $part) USING (did);
