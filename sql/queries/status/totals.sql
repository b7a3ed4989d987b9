SELECT sum(COLUMNS(['labels', 'invalid_signatures', 'malformed', 'posts', 'profiles', 'records', 'images', 'stored', 'gone', 'failed', 'planned', 'sent']))::BIGINT
FROM runs;
