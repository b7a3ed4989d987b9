-- Finds the labels that are stored already. Reads staged_labels. Leaves matched_labels.
-- Pairs each staged label with the stored row of the same label. Labels arrive roughly in time order, so the range on
-- cts skips nearly all of the table without an index.
CREATE OR REPLACE TEMP TABLE matched_labels AS
SELECT s.position, l.id,
    l.signature = 'valid' OR l.signature <> 'invalid' AND l.raw IS NOT DISTINCT FROM s.raw AS is_repeat
FROM (SELECT rowid - (SELECT min(rowid) FROM staged_labels) AS position, * FROM staged_labels) s
JOIN (FROM labels WHERE cts BETWEEN $first AND $last) l
  ON l.cts = s.cts AND l.uri = s.uri AND l.val = s.val AND l.src = s.src AND l.neg = s.neg
 AND l.cid IS NOT DISTINCT FROM s.cid;
