-- Where each account is hosted, so that not every post costs a request to the directory.
CREATE TABLE accounts (did VARCHAR NOT NULL, handle VARCHAR, handle_source VARCHAR, pds VARCHAR, resolved_at TIMESTAMP);

ALTER TABLE hosts ADD COLUMN slowed_to DOUBLE;

ALTER TABLE blobs ADD COLUMN labeled_at TIMESTAMP;

ALTER TABLE profile_blobs ADD COLUMN labeled_at TIMESTAMP;

UPDATE blobs b SET labeled_at = s.labeled_at FROM subjects s WHERE b.state <> 'captured' AND s.uri = b.post_uri;

UPDATE profile_blobs b
SET labeled_at = s.labeled_at
FROM (SELECT did, max(labeled_at) AS labeled_at FROM subjects WHERE kind = 'profile' GROUP BY did) s
WHERE b.state <> 'captured' AND s.did = b.did;
