-- Chooses the accounts of which anything has changed since the last plan. Leaves scope.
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
