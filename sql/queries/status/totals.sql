SELECT sum(COLUMNS([
    'labels', 'invalid_signatures', 'malformed', 'posts', 'profiles', 'records', 'images', 'stored', 'gone', 'failed', 'planned', 'sent',
    'events', 'matched', 'sampled', 'erased', 'dropped_posts', 'timeouts', 'gap_seconds'
]))::BIGINT
FROM runs;
