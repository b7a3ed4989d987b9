-- Remembers since when each threshold has had its terms, forgets those that are gone, and says how far back each reaches.
-- A row without terms is from an earlier release, and goes for the rule as it is now.
INSERT INTO threshold_rules BY NAME
SELECT DISTINCT s.rule, s.terms, coalesce(old.since, $now) AS since, old.not_before
FROM staged_terms s
ANTI JOIN threshold_rules USING (rule, terms)
LEFT JOIN threshold_rules old ON old.rule = s.rule AND old.terms IS NULL;

DELETE FROM threshold_rules t WHERE NOT EXISTS (FROM staged_terms s WHERE s.rule = t.rule AND s.terms = t.terms);

SELECT rule, terms, since, not_before FROM threshold_rules;
