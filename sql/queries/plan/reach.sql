-- How far back each threshold reaches.
SELECT rule, terms, since, not_before FROM threshold_rules;
