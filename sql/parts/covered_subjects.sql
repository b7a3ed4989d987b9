-- Finds the subjects that NEVER_FETCH_LABELS covers, among those of some accounts.
-- In doubt nothing is fetched: a label counts even if it has expired or its signature is bad, and a negation only if
-- it is not.
CREATE OR REPLACE TEMP TABLE covered_subjects AS
SELECT DISTINCT regexp_replace(uri, '^at://([^/]+)/?$', '\1') AS uri -- at://DID is the account
FROM (
    SELECT uri, neg
    FROM (
        FROM {{SELECT src, uri, val, neg, cts, seq, signature, did, id
            FROM labels WHERE did IN (FROM examined_accounts) AND list_contains($never_fetch::VARCHAR[], val)}}
        UNION ALL
        SELECT src, uri, val, neg, cts, seq, signature, did, (1::BIGINT << 62) + rowid FROM staged_labels -- after all that are stored
    )
    WHERE {{any}} AND (NOT neg OR signature = 'valid')
    {{include last_word}}
)
WHERE NOT neg;
