-- The text rules that have matched too much of a scan.
SELECT rule, matched, tested FROM held_rules;
