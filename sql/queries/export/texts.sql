-- The texts of a part's examples, for grouping authors who share one. Reads examples.
SELECT author, text FROM examples WHERE part = $part;
