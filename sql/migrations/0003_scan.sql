ALTER TABLE posts ADD COLUMN sampled BOOLEAN DEFAULT false;

ALTER TABLE matches ADD COLUMN text VARCHAR;

ALTER TABLE matches ADD COLUMN event_at TIMESTAMP;

ALTER TABLE matches ADD COLUMN lapsed BOOLEAN DEFAULT false;

-- Posts that no text rule matched, while their images wait to be hashed, and accounts whose handle is to be looked up.
CREATE TABLE scan_queue (
    uri      VARCHAR NOT NULL,
    did      VARCHAR NOT NULL,
    cid      VARCHAR,
    record   VARCHAR,
    event_at TIMESTAMP NOT NULL,
    attempts INTEGER NOT NULL
);

-- Stored blobs that no row names any more. They are deleted after the transaction that erased their rows.
CREATE TABLE unused_blobs (sha256 VARCHAR, storage_path VARCHAR NOT NULL);

ALTER TABLE runs ADD COLUMN events BIGINT DEFAULT 0;

ALTER TABLE runs ADD COLUMN matched BIGINT DEFAULT 0;

ALTER TABLE runs ADD COLUMN sampled BIGINT DEFAULT 0;

ALTER TABLE runs ADD COLUMN erased BIGINT DEFAULT 0;

ALTER TABLE runs ADD COLUMN dropped BIGINT DEFAULT 0;

ALTER TABLE runs ADD COLUMN timeouts BIGINT DEFAULT 0;

ALTER TABLE runs ADD COLUMN gap_seconds BIGINT DEFAULT 0;

ALTER TABLE runs ADD COLUMN queued_events BIGINT DEFAULT 0;
