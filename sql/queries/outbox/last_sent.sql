-- The last label or withdrawal that was sent about each subject and value, where there were several.
SELECT max(id) AS id, uri, val FROM actions WHERE kind IN ('label', 'unlabel') AND state = 'sent' GROUP BY uri, val HAVING count(*) > 1;
