-- Erases the content of the subjects in doomed. What was covered stays so.
{{include all_forbidden}}

-- The bare CIDs of the covered subjects' blobs are kept.
-- One that was withheld for no reason that is known now is kept too: this command may have been run without the setting.
INSERT INTO covered_blobs
SELECT DISTINCT blob_cid, sha256
FROM (
    SELECT uri, blob_cid, sha256 FROM covered_rows
    UNION ALL
    SELECT uri, blob_cid, sha256 FROM all_blobs ANTI JOIN forbidden_blobs USING (sha256) WHERE state = 'withheld'
)
ANTI JOIN covered_blobs USING (blob_cid)
WHERE uri IN (FROM doomed);

CREATE OR REPLACE TEMP TABLE erased_blobs AS SELECT DISTINCT blob_cid, sha256, storage_path FROM all_blobs WHERE uri IN (FROM doomed);

INSERT INTO unused_blobs SELECT DISTINCT sha256, storage_path FROM erased_blobs WHERE storage_path IS NOT NULL;

DELETE FROM blobs WHERE post_uri IN (FROM doomed);

DELETE FROM profile_blobs WHERE did IN (FROM doomed);

DELETE FROM erased_blobs
WHERE blob_cid IN (SELECT blob_cid FROM all_blobs WHERE blob_cid IN (SELECT blob_cid FROM erased_blobs) AND storage_path IS NOT NULL);

INSERT INTO unused_blobs SELECT sha256, storage_path FROM imported_files SEMI JOIN erased_blobs USING (blob_cid);

DELETE FROM imported_files WHERE blob_cid IN (SELECT blob_cid FROM erased_blobs);

DELETE FROM posts WHERE uri IN (FROM doomed);

DELETE FROM records WHERE uri IN (FROM doomed);

DELETE FROM profiles WHERE did IN (FROM doomed);

DELETE FROM profile_versions WHERE did IN (FROM doomed);

-- A handle is kept only for the sake of the account's other content.
DELETE FROM accounts
WHERE did IN (FROM doomed)
   OR did IN (
        SELECT did
        FROM (SELECT split_part(uri, '/', 3) AS did FROM doomed)
        ANTI JOIN posts USING (did) ANTI JOIN records USING (did) ANTI JOIN profiles USING (did)
    );

DELETE FROM scan_queue WHERE uri IN (FROM doomed);

DELETE FROM matches WHERE uri IN (FROM doomed);

-- The actions' rows stay, so that none is sent twice.
UPDATE actions
SET evidence = '{"why":"erased"}', comment = NULL, updated_at = utc_now(), revision = nextval('revisions'),
    state = if(state IN ('planned', 'sending', 'failed'), 'dropped', state)
WHERE (evidence->>'uri') IN (FROM doomed);

-- Context goes if it is doomed, or if only doomed posts needed it.
CREATE OR REPLACE TEMP TABLE doomed_context AS
SELECT uri FROM context_posts WHERE uri IN (FROM doomed)
UNION
(SELECT uri FROM context_links WHERE post_uri IN (FROM doomed) EXCEPT SELECT uri FROM context_links WHERE post_uri NOT IN (FROM doomed));

DELETE FROM context_links WHERE post_uri IN (FROM doomed) OR uri IN (FROM doomed_context);

DELETE FROM context_posts WHERE uri IN (FROM doomed_context);
