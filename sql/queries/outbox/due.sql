-- The actions to send now, either for lists or for Ozone.
-- Up to $limit of each kind. What may have been sent already goes first, then removals, and what failed before last.
SELECT id, state, kind, uri, cid, did, val, hours, comment, list, rkey, key, first_sent_at, detail, attempts, failures
FROM actions
WHERE state IN ('planned', 'sending') AND (source = 'list') = $lists AND coalesce(next_try_at <= $now, true)
QUALIFY row_number() OVER (PARTITION BY kind ORDER BY failures, state = 'planned', id) <= $limit
ORDER BY failures, state = 'planned', kind <> 'list_remove', id;
