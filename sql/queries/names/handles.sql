-- The handles of some accounts.
SELECT DISTINCT ON (did) did, handle FROM known_handles SEMI JOIN staged_dids USING (did) ORDER BY did, choice;
