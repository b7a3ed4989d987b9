-- Lists the samples to erase after a deletion. Reads staged_deleted. Leaves doomed.
-- Sampled posts that their authors deleted. One that is labeled or matched is kept, as any captured post is.
CREATE OR REPLACE TEMP TABLE doomed AS
SELECT uri
FROM (
    SELECT uri FROM posts WHERE sampled AND uri IN (SELECT uri FROM staged_deleted)
    UNION
    SELECT uri FROM posts WHERE sampled AND did IN (SELECT uri FROM staged_deleted)
)
ANTI JOIN labels USING (uri)
ANTI JOIN matches USING (uri);

DELETE FROM subjects WHERE uri IN (FROM doomed);
