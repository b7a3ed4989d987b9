-- Times are UTC. docs/tables.md describes every column.
CREATE TABLE schema_migrations (version INTEGER NOT NULL, applied_at TIMESTAMP NOT NULL);

CREATE SEQUENCE label_ids;

CREATE TABLE labels (
    id          BIGINT PRIMARY KEY DEFAULT nextval('label_ids'),
    uri         VARCHAR NOT NULL,
    cid         VARCHAR,
    val         VARCHAR NOT NULL,
    neg         BOOLEAN NOT NULL DEFAULT false,
    cts         TIMESTAMP NOT NULL,
    exp         TIMESTAMP,
    src         VARCHAR NOT NULL,
    seq         BIGINT,
    signature   VARCHAR NOT NULL DEFAULT 'unchecked',
    stream      VARCHAR,
    raw         BLOB,
    received_at TIMESTAMP,
    did         VARCHAR
);

CREATE TABLE malformed_labels (
    stream      VARCHAR NOT NULL,
    seq         BIGINT,
    reason      VARCHAR NOT NULL,
    raw         BLOB,
    received_at TIMESTAMP NOT NULL
);

CREATE TABLE posts (
    uri        VARCHAR PRIMARY KEY,
    did        VARCHAR NOT NULL,
    text       VARCHAR,
    facets     JSON,
    embeds     JSON,
    langs      JSON,
    tags       JSON,
    createdAt  TIMESTAMP,
    is_reply   BOOLEAN,
    cid        VARCHAR,
    record     JSON,
    fetched_at TIMESTAMP,
    source     VARCHAR
);

CREATE TABLE profiles (
    did         VARCHAR PRIMARY KEY,
    handle      VARCHAR,
    displayName VARCHAR,
    description VARCHAR,
    fetched_at  TIMESTAMP,
    checked_at  TIMESTAMP,
    pronouns    VARCHAR,
    website     VARCHAR,
    avatar_cid  VARCHAR,
    banner_cid  VARCHAR,
    raw         JSON,
    source      VARCHAR
);

CREATE TABLE profile_versions AS FROM profiles;

CREATE TABLE records (
    uri        VARCHAR NOT NULL,
    cid        VARCHAR,
    record     JSON,
    did        VARCHAR NOT NULL,
    fetched_at TIMESTAMP
);

CREATE TABLE blobs (
    post_uri      VARCHAR,
    blob_cid      VARCHAR,
    sha256        VARCHAR,
    phash         VARCHAR,
    storage_path  VARCHAR,
    mimetype      VARCHAR,
    ahash         VARCHAR,
    pdq           VARCHAR,
    pdq_quality   INTEGER,
    size          BIGINT,
    alt           VARCHAR,
    did           VARCHAR,
    is_image      BOOLEAN NOT NULL DEFAULT true,
    state         VARCHAR NOT NULL DEFAULT 'captured',
    reason        VARCHAR,
    detail        VARCHAR,
    attempts      INTEGER NOT NULL DEFAULT 0,
    failing_since TIMESTAMP,
    next_try_at   TIMESTAMP,
    queued_at     TIMESTAMP,
    hashed_at     TIMESTAMP,
    PRIMARY KEY (post_uri, blob_cid)
);

CREATE TABLE profile_blobs (
    did           VARCHAR NOT NULL,
    kind          VARCHAR NOT NULL,
    blob_cid      VARCHAR NOT NULL,
    sha256        VARCHAR,
    phash         VARCHAR,
    storage_path  VARCHAR,
    mimetype      VARCHAR,
    ahash         VARCHAR,
    pdq           VARCHAR,
    pdq_quality   INTEGER,
    size          BIGINT,
    state         VARCHAR NOT NULL DEFAULT 'captured',
    reason        VARCHAR,
    detail        VARCHAR,
    attempts      INTEGER NOT NULL DEFAULT 0,
    failing_since TIMESTAMP,
    next_try_at   TIMESTAMP,
    queued_at     TIMESTAMP,
    hashed_at     TIMESTAMP
);

CREATE TABLE subjects (
    uri           VARCHAR NOT NULL,
    state         VARCHAR NOT NULL,
    reason        VARCHAR,
    attempts      INTEGER NOT NULL DEFAULT 0,
    next_try_at   TIMESTAMP,
    failing_since TIMESTAMP,
    detail        VARCHAR,
    kind          VARCHAR NOT NULL,
    did           VARCHAR,
    labeled_at    TIMESTAMP,
    captured_at   TIMESTAMP
);

CREATE TABLE streams (
    url             VARCHAR NOT NULL,
    labeler         VARCHAR,
    resolved_at     TIMESTAMP,
    src             VARCHAR,
    cursor          BIGINT NOT NULL,
    overlap         VARCHAR,
    capture_labels  VARCHAR[],
    has_holes       BOOLEAN,
    whole_labels    VARCHAR[],
    stopped         VARCHAR,
    settled         BOOLEAN NOT NULL,
    newest_label_at TIMESTAMP,
    updated_at      TIMESTAMP
);

CREATE TABLE hosts (
    host         VARCHAR NOT NULL,
    tokens       DOUBLE NOT NULL,
    updated_at   TIMESTAMP NOT NULL,
    paused_until TIMESTAMP
);

CREATE SEQUENCE run_ids;

CREATE TABLE runs (
    id                 BIGINT NOT NULL DEFAULT nextval('run_ids'),
    command            VARCHAR NOT NULL,
    started_at         TIMESTAMP NOT NULL,
    seconds            DOUBLE NOT NULL,
    outcome            VARCHAR NOT NULL,
    stopped            VARCHAR,
    labels             BIGINT,
    invalid_signatures BIGINT,
    malformed          BIGINT,
    posts              BIGINT,
    profiles           BIGINT,
    records            BIGINT,
    images             BIGINT,
    stored             BIGINT,
    gone               BIGINT,
    failed             BIGINT,
    queued             BIGINT,
    queued_blobs       BIGINT,
    due                BIGINT,
    warnings           VARCHAR[],
    errors             VARCHAR[]
);
