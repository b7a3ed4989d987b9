-- The account that each handle in the settings or the rules first led to.
CREATE TABLE bindings (handle VARCHAR NOT NULL, did VARCHAR NOT NULL, has_moved BOOLEAN NOT NULL, checked_at TIMESTAMP NOT NULL);

CREATE TABLE list_names (list VARCHAR NOT NULL, name VARCHAR);

ALTER TABLE runs ADD COLUMN skipped BIGINT DEFAULT 0;
