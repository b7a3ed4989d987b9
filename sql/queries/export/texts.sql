-- The text and time of each author's examples, for grouping and splitting authors. Reads examples.
SELECT did, text, happened_at FROM examples;
