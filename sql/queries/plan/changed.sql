-- Chooses the accounts of which anything has changed since the last plan, and says how much a sweep must read. Leaves scope.
CREATE OR REPLACE TEMP TABLE scope (did VARCHAR);

INSERT INTO scope
FROM (
    SELECT did FROM labels WHERE id > $label_id
    UNION SELECT did FROM labels WHERE exp > $planned_at AND exp <= $now
    UNION SELECT did FROM matches WHERE found_at > $planned_at
    UNION SELECT did FROM profiles WHERE fetched_at > $planned_at
    UNION SELECT did FROM list_items WHERE found_at > $planned_at
    UNION SELECT did FROM actions WHERE updated_at > $planned_at AND updated_at <> planned_at
    UNION SELECT did FROM actions WHERE state = 'planned' AND kind = 'unlabel' -- it may rest on labels being unread
)
WHERE did IS NOT NULL AND NOT $begins_anew
LIMIT $most_accounts;

SELECT count(*) AS changed, (SELECT max(id) FROM labels) AS label_id,
    (SELECT count(*) FROM labels WHERE $unswept > 0 AND list_contains($vals::VARCHAR[], val))
        + 5 * (SELECT count(*) FROM matches) + (SELECT count(*) FROM actions) AS rows
FROM scope;
