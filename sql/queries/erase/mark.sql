-- Marks subjects as forgotten, and lists the content to erase. Reads staged_subjects. Leaves marks and doomed.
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
