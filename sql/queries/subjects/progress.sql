-- Saves the outcome of fetching each subject.
-- What was captured once stays captured, whatever a refresh finds: the reason then says what became of it.
-- Whatever was fetched is pending by now, even if it had been given up. Asked for one state, DuckDB skips the parts of
-- the table that lack it; asked for two, it does not.
UPDATE subjects s
SET state = CASE WHEN s.captured_at IS NOT NULL AND p.state <> 'pending' THEN 'captured' ELSE p.state END,
    reason = p.reason, detail = p.detail, attempts = p.attempts, failing_since = p.failing_since,
    next_try_at = p.next_try_at,
    captured_at = coalesce(s.captured_at, CASE WHEN p.state = 'captured' THEN utc_now() END)
FROM staged_progress p
WHERE s.uri = p.uri AND s.state = 'pending';
