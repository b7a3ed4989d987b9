-- Finds the subjects that NEVER_FETCH_LABELS covers, among those of some accounts. Reads examined_accounts and staged_labels. Leaves covered_subjects.
-- In doubt nothing is fetched: a label counts even if it has expired or its signature is bad, and a negation only if
-- it is not.
CREATE OR REPLACE TEMP TABLE covered_subjects AS
SELECT DISTINCT regexp_replace(uri, '^at://([^/]+)/?$', '\1') AS uri -- at://DID is the account
FROM (
    SELECT uri, neg
    FROM (
        FROM {{SELECT src, uri, val, neg, cts, seq, signature, false AS is_new, id
            FROM labels WHERE did IN (FROM examined_accounts) AND list_contains($never_fetch::VARCHAR[], val)}}
        UNION ALL
        SELECT src, uri, val, neg, cts, seq, signature, true, rowid FROM staged_labels
    )
    WHERE {{any}} AND (NOT neg OR signature = 'valid')
    QUALIFY row_number() OVER (PARTITION BY src, uri, val ORDER BY cts DESC, seq DESC, is_new DESC, id DESC) = 1
)
WHERE NOT neg;
