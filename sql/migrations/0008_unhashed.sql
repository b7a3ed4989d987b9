-- Runs of earlier releases did not count the pictures that they could not hash.
ALTER TABLE runs ADD COLUMN unhashed BIGINT DEFAULT 0;
