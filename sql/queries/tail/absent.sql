-- Of the staged subjects, those that have no content here and were not erased.
SELECT uri
FROM staged_subjects
ANTI JOIN {{SELECT uri FROM posts WHERE uri IN (SELECT uri FROM staged_subjects)}} USING (uri)
ANTI JOIN {{SELECT did AS uri FROM profiles WHERE did IN (SELECT uri FROM staged_subjects)}} USING (uri)
WHERE NOT EXISTS (FROM subjects s WHERE s.state = 'forgotten' AND s.uri = staged_subjects.uri)
  AND NOT EXISTS (FROM subjects s WHERE s.reason = 'account' AND s.uri = staged_subjects.did);
