CREATE SEQUENCE action_ids;

CREATE TABLE actions (
    id            BIGINT NOT NULL DEFAULT nextval('action_ids'),
    state         VARCHAR NOT NULL DEFAULT 'planned',
    kind          VARCHAR NOT NULL,
    uri           VARCHAR NOT NULL,
    cid           VARCHAR,
    did           VARCHAR NOT NULL,
    val           VARCHAR,
    hours         INTEGER,
    comment       VARCHAR,
    list          VARCHAR,
    rkey          VARCHAR,
    source        VARCHAR NOT NULL,
    rule          VARCHAR NOT NULL,
    evidence      JSON,
    key           VARCHAR NOT NULL,
    planned_at    TIMESTAMP NOT NULL,
    updated_at    TIMESTAMP NOT NULL,
    first_sent_at TIMESTAMP,
    receipt       VARCHAR,
    detail        VARCHAR,
    attempts      INTEGER NOT NULL DEFAULT 0,
    failures      INTEGER NOT NULL DEFAULT 0,
    next_try_at   TIMESTAMP
);

CREATE TABLE matches (
    rule      VARCHAR NOT NULL,
    source    VARCHAR NOT NULL,
    label     VARCHAR NOT NULL,
    uri       VARCHAR NOT NULL,
    did       VARCHAR NOT NULL,
    field     VARCHAR NOT NULL,
    blob_cid  VARCHAR,
    hash      VARCHAR,
    rule_hash VARCHAR,
    distance  INTEGER,
    found_at  TIMESTAMP NOT NULL
);

CREATE TABLE list_items (
    list     VARCHAR NOT NULL,
    did      VARCHAR NOT NULL,
    rkey     VARCHAR NOT NULL,
    found_at TIMESTAMP NOT NULL,
    seen_at  TIMESTAMP NOT NULL
);

-- How far reading an account's list items has got.
CREATE TABLE list_reads (
    did          VARCHAR NOT NULL,
    handle       VARCHAR,
    lists        VARCHAR[],
    began_at     TIMESTAMP,
    cursor       VARCHAR,
    completed_at TIMESTAMP,
    topped_up_at TIMESTAMP
);

-- How far each planner has got.
CREATE TABLE planners (
    name        VARCHAR NOT NULL,
    fingerprint VARCHAR,
    label_id    BIGINT NOT NULL,
    planned_at  TIMESTAMP NOT NULL,
    full_at     TIMESTAMP NOT NULL
);

CREATE TABLE threshold_rules (rule VARCHAR NOT NULL, since TIMESTAMP NOT NULL);

CREATE TABLE tracked_totals (label VARCHAR PRIMARY KEY, posts BIGINT NOT NULL);

CREATE TABLE write_points (spent_at TIMESTAMP NOT NULL, points INTEGER NOT NULL);

ALTER TABLE runs ADD COLUMN planned BIGINT DEFAULT 0;

ALTER TABLE runs ADD COLUMN sent BIGINT DEFAULT 0;
