-- What the text rules have matched in the scans that were too small to judge them.
FROM rule_tallies;
