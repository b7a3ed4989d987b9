-- The labelers that have invalid labels, each with the key against which those were checked.
SELECT src, key, unchecked_below
FROM (SELECT DISTINCT src FROM labels WHERE signature = 'invalid') LEFT JOIN label_keys USING (src);
