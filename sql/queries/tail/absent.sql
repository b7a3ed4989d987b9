-- Of the staged subjects, those that have no content here and were not erased. Reads staged_subjects.
SELECT uri
FROM staged_subjects
WHERE uri NOT IN (SELECT uri FROM posts UNION ALL SELECT did FROM profiles)
  AND NOT EXISTS (FROM subjects s WHERE s.state = 'forgotten' AND s.uri = staged_subjects.uri)
  AND NOT EXISTS (FROM subjects s WHERE s.reason = 'account' AND s.uri = staged_subjects.did);
