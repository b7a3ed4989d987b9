-- A small number that stands for a URI, a DID or a SHA-256. Databases hold these, so the formula must not change.
CREATE MACRO key_of(text) AS ('0x' || md5(coalesce(text, ''))[:8])::UINTEGER;

-- These four lose their primary keys, whose indexes a run had to hold in memory. DuckDB can drop one only with its table.
CREATE TABLE new_blobs AS SELECT *, key_of(post_uri) AS post_uri_key, key_of(sha256) AS sha256_key FROM blobs;

DROP TABLE blobs;

ALTER TABLE new_blobs RENAME TO blobs;

ALTER TABLE blobs ALTER post_uri SET NOT NULL;

ALTER TABLE blobs ALTER blob_cid SET NOT NULL;

ALTER TABLE blobs ALTER is_image SET NOT NULL;

ALTER TABLE blobs ALTER state SET NOT NULL;

ALTER TABLE blobs ALTER attempts SET NOT NULL;

ALTER TABLE blobs ALTER is_image SET DEFAULT true;

ALTER TABLE blobs ALTER state SET DEFAULT 'captured';

ALTER TABLE blobs ALTER attempts SET DEFAULT 0;

ALTER TABLE blobs ALTER revision SET DEFAULT nextval('revisions');

CREATE TABLE new_profiles AS SELECT *, key_of(did) AS did_key FROM profiles;

DROP TABLE profiles;

ALTER TABLE new_profiles RENAME TO profiles;

ALTER TABLE profiles ALTER did SET NOT NULL;

ALTER TABLE profiles ALTER revision SET DEFAULT nextval('revisions');

CREATE TABLE new_posts AS SELECT *, key_of(uri) AS uri_key FROM posts;

DROP TABLE posts;

ALTER TABLE new_posts RENAME TO posts;

ALTER TABLE posts ALTER uri SET NOT NULL;

ALTER TABLE posts ALTER did SET NOT NULL;

ALTER TABLE posts ALTER sampled SET DEFAULT false;

ALTER TABLE posts ALTER revision SET DEFAULT nextval('revisions');

CREATE TABLE new_labels AS SELECT *, key_of(did) AS did_key FROM labels;

DROP TABLE labels;

ALTER TABLE new_labels RENAME TO labels;

ALTER TABLE labels ALTER id SET NOT NULL;

ALTER TABLE labels ALTER uri SET NOT NULL;

ALTER TABLE labels ALTER val SET NOT NULL;

ALTER TABLE labels ALTER neg SET NOT NULL;

ALTER TABLE labels ALTER cts SET NOT NULL;

ALTER TABLE labels ALTER src SET NOT NULL;

ALTER TABLE labels ALTER signature SET NOT NULL;

ALTER TABLE labels ALTER id SET DEFAULT nextval('label_ids');

ALTER TABLE labels ALTER neg SET DEFAULT false;

ALTER TABLE labels ALTER signature SET DEFAULT 'unchecked';

-- A change of type fills a column far more cheaply than an UPDATE.
ALTER TABLE subjects ADD COLUMN uri_key UINTEGER;

ALTER TABLE subjects ALTER uri_key TYPE UINTEGER USING key_of(uri);

ALTER TABLE profile_versions ADD COLUMN did_key UINTEGER;

ALTER TABLE profile_blobs ADD COLUMN did_key UINTEGER;

ALTER TABLE profile_blobs ALTER did_key TYPE UINTEGER USING key_of(did);

ALTER TABLE profile_blobs ADD COLUMN sha256_key UINTEGER;

ALTER TABLE profile_blobs ALTER sha256_key TYPE UINTEGER USING key_of(sha256);

ALTER TABLE accounts ADD COLUMN did_key UINTEGER;

ALTER TABLE accounts ALTER did_key TYPE UINTEGER USING key_of(did);

ALTER TABLE context_posts ADD COLUMN uri_key UINTEGER;

ALTER TABLE context_posts ALTER uri_key TYPE UINTEGER USING key_of(uri);

ALTER TABLE context_links ADD COLUMN post_uri_key UINTEGER;

ALTER TABLE context_links ALTER post_uri_key TYPE UINTEGER USING key_of(post_uri);

-- A planner's sweep has still to look at everything below unswept. While is_stale, its actions wait for that.
ALTER TABLE planners ADD COLUMN unswept BIGINT;

ALTER TABLE planners ADD COLUMN is_stale BOOLEAN;
