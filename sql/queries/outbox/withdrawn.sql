-- The withdrawals of labels that were sent.
SELECT id, uri, val FROM actions WHERE kind = 'unlabel' AND state = 'sent';
