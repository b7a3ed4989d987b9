-- Holds the text rules that matched too much of this scan. Reads staged_runaways.
INSERT INTO held_rules BY NAME SELECT DISTINCT ON (rule) *, utc_now() AS held_at FROM staged_runaways ANTI JOIN held_rules USING (rule);
