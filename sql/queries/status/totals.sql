SELECT sum(COLUMNS(['labels', 'invalid_signatures', 'malformed', 'posts', 'profiles', 'records', 'images', 'stored', 'gone', 'failed']))::BIGINT
FROM runs;
