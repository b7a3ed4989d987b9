-- Erases the content of the records and accounts in the table "doomed".
INSERT INTO unused_blobs
SELECT DISTINCT sha256, storage_path FROM all_blobs WHERE storage_path IS NOT NULL AND uri IN (FROM doomed);

DELETE FROM blobs WHERE post_uri IN (FROM doomed);

DELETE FROM posts WHERE uri IN (FROM doomed);
