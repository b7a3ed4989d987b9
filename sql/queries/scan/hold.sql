-- Holds the rules that match too much, and keeps the tallies that are still open.
INSERT INTO held_rules BY NAME SELECT DISTINCT ON (rule) *, $now AS held_at FROM staged_runaways ANTI JOIN held_rules USING (rule);

DELETE FROM rule_tallies;

INSERT INTO rule_tallies BY NAME SELECT DISTINCT ON (rule) * FROM staged_open WHERE tested > 0 ORDER BY rule, matched DESC;
