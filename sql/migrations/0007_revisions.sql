-- A row takes a new revision whenever it is written or changes in a way that `export --tables` passes on. Unlike a
-- time, that number rises whatever the clock does. Rows from earlier releases have none.
CREATE SEQUENCE revisions;

ALTER TABLE posts ADD COLUMN revision BIGINT;

ALTER TABLE posts ALTER revision SET DEFAULT nextval('revisions');

ALTER TABLE profiles ADD COLUMN revision BIGINT;

ALTER TABLE profiles ALTER revision SET DEFAULT nextval('revisions');

ALTER TABLE profile_versions ADD COLUMN revision BIGINT;

ALTER TABLE records ADD COLUMN revision BIGINT;

ALTER TABLE records ALTER revision SET DEFAULT nextval('revisions');

ALTER TABLE blobs ADD COLUMN revision BIGINT;

ALTER TABLE blobs ALTER revision SET DEFAULT nextval('revisions');

ALTER TABLE profile_blobs ADD COLUMN revision BIGINT;

ALTER TABLE profile_blobs ALTER revision SET DEFAULT nextval('revisions');

ALTER TABLE matches ADD COLUMN revision BIGINT;

ALTER TABLE matches ALTER revision SET DEFAULT nextval('revisions');

ALTER TABLE actions ADD COLUMN revision BIGINT;

ALTER TABLE actions ALTER revision SET DEFAULT nextval('revisions');
