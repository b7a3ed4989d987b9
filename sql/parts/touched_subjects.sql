-- The subjects of new labels, and the state that each is in once those labels are stored.
CREATE OR REPLACE TEMP TABLE touched_subjects AS
WITH t AS (SELECT uri, did, kind, max(labeled_at) AS labeled_at FROM staged_mentions GROUP BY ALL),
known AS (
    FROM {{SELECT rowid AS row_id, uri, state, labeled_at, captured_at, context_at FROM subjects WHERE uri IN (SELECT uri FROM t)}}
)
SELECT t.*, known.row_id, known.labeled_at AS last_labeled_at, known.captured_at, known.context_at,
    CASE
        WHEN known.state = 'forgotten' OR t.did IN (SELECT uri FROM subjects WHERE reason = 'account') THEN 'forgotten'
        -- A profile goes by several URIs.
        WHEN t.kind = 'profile' AND t.did IN (SELECT did FROM subjects WHERE state = 'forgotten' AND kind = 'profile') THEN 'forgotten'
        WHEN t.kind = 'other' THEN 'unsupported'
        WHEN known.state = 'captured' AND t.kind <> 'profile' THEN 'captured'
        ELSE 'pending'
    END AS state
FROM t LEFT JOIN known USING (uri);
