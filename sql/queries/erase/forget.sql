-- Marks subjects as forgotten, erases their content, and counts that.
-- An account's row has the reason "account" if all that it ever posts is forgotten, and not only its profile.
CREATE OR REPLACE TEMP TABLE marks AS
SELECT DISTINCT ON (uri) * FROM (
    SELECT uri, did, kind, if(uri = did, 'account', 'requested') AS reason FROM staged_subjects
    UNION ALL
    SELECT unnest([did, 'at://' || did || '/app.bsky.actor.profile/self']), did, kind, 'requested' FROM staged_subjects WHERE kind = 'profile'
)
ORDER BY uri, reason;

INSERT INTO subjects BY NAME SELECT *, 'forgotten' AS state, key_of(uri) AS uri_key FROM marks ANTI JOIN subjects USING (uri);

UPDATE subjects
SET state = 'forgotten', detail = NULL, next_try_at = NULL, captured_at = NULL,
    reason = if(reason = 'account' OR uri IN (SELECT uri FROM marks WHERE reason = 'account'), 'account', 'requested')
WHERE uri IN (SELECT uri FROM marks) OR did IN (SELECT did FROM marks WHERE reason = 'account')
   OR kind = 'profile' AND did IN (SELECT did FROM marks WHERE kind = 'profile');

CREATE OR REPLACE TEMP TABLE doomed AS
SELECT uri FROM marks
UNION
SELECT uri
FROM (
    SELECT uri, did FROM posts UNION ALL SELECT uri, did FROM context_posts
    UNION ALL SELECT uri, did FROM records UNION ALL SELECT uri, did FROM scan_queue
)
WHERE did IN (SELECT did FROM marks WHERE reason = 'account');

CREATE OR REPLACE TEMP TABLE doomed_counts AS
SELECT (SELECT count(*) FROM posts WHERE uri IN (FROM doomed)) AS posts,
    (SELECT count(*) FROM profiles WHERE did IN (FROM doomed)) AS profiles,
    (SELECT count(*) FROM records WHERE uri IN (FROM doomed)) AS records,
    (SELECT count(*) FROM all_blobs WHERE uri IN (FROM doomed)) AS blobs;

{{include erase_doomed}}

SELECT *, (SELECT count(*) FROM doomed_context) AS context_posts,
    (SELECT list(DISTINCT sha256) FROM erased_blobs WHERE storage_path IS NULL AND sha256 IS NOT NULL) AS without_file
FROM doomed_counts;
