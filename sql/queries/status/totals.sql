-- The sums of all runs' counts.
SELECT sum(COLUMNS([
    'labels', 'invalid_signatures', 'malformed', 'posts', 'profiles', 'records', 'images', 'stored', 'gone', 'failed', 'planned', 'sent',
    'events', 'matched', 'sampled', 'erased', 'dropped', 'timeouts', 'gap_seconds', 'unhashed', 'context_posts', 'skipped'
]))::BIGINT
FROM runs;
