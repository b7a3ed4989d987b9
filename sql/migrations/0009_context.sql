-- The posts that labeled posts answer or quote. They are bystanders' posts, and are kept apart.
CREATE TABLE context_posts (
    uri        VARCHAR NOT NULL,
    did        VARCHAR NOT NULL,
    cid        VARCHAR,
    text       VARCHAR,
    createdAt  TIMESTAMP,
    record     JSON,
    fetched_at TIMESTAMP,
    revision   BIGINT DEFAULT nextval('revisions')
);

-- For which labeled posts each of them is kept.
CREATE TABLE context_links (post_uri VARCHAR NOT NULL, uri VARCHAR NOT NULL);

-- How the followed labelers present themselves, and every version of what they say that their labels mean.
CREATE TABLE labelers (did VARCHAR NOT NULL, handle VARCHAR, name VARCHAR, next_check_at TIMESTAMP NOT NULL);

CREATE TABLE label_definitions (
    src             VARCHAR NOT NULL,
    val             VARCHAR NOT NULL,
    name            VARCHAR,
    description     VARCHAR,
    severity        VARCHAR,
    blurs           VARCHAR,
    default_setting VARCHAR,
    adult_only      BOOLEAN,
    locales         JSON,
    seen_at         TIMESTAMP NOT NULL,
    replaced_at     TIMESTAMP,
    revision        BIGINT DEFAULT nextval('revisions')
);

ALTER TABLE subjects ADD COLUMN context_at TIMESTAMP;

ALTER TABLE streams ADD COLUMN failing_since TIMESTAMP;

ALTER TABLE streams ADD COLUMN next_wait_at TIMESTAMP;

ALTER TABLE runs ADD COLUMN context_posts BIGINT DEFAULT 0;
