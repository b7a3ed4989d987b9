-- Replaces what is remembered of each host's rate limit.
DELETE FROM hosts;

INSERT INTO hosts BY NAME FROM staged_hosts;
