-- Finds the labels that are stored already.
-- Labels arrive roughly in time order, so the range on cts skips nearly all of the table without an index.
CREATE OR REPLACE TEMP TABLE arrived_labels AS
SELECT rowid - (SELECT min(rowid) FROM staged_labels) AS position, src, uri, val, cts, cid, neg, exp, seq,
    rowid = max(rowid) OVER (PARTITION BY src, uri, val, cts) AS is_last
FROM staged_labels;

CREATE OR REPLACE TEMP TABLE timed_labels AS
SELECT id, src, uri, val, cts, cid, neg, exp, seq, signature, raw,
    id = max(id) OVER (PARTITION BY src, uri, val, cts, seq) AS ends_frame
FROM (FROM labels WHERE cts BETWEEN $first AND $last) SEMI JOIN arrived_labels USING (cts, uri, val, src);

-- Where a labeler said different things at one cts, only the order of the stream tells its last word. There a stored
-- label stands for an arrival only if it comes no earlier.
WITH tied AS (
    SELECT src, uri, val, cts
    FROM (SELECT src, uri, val, cts, cid, neg, exp FROM arrived_labels UNION SELECT src, uri, val, cts, cid, neg, exp FROM timed_labels)
    GROUP BY ALL
    HAVING count(*) > 1
),
pairs AS (
    SELECT DISTINCT ON (a.position) a.position, l.id, l.signature, l.raw
    FROM arrived_labels a JOIN timed_labels l USING (cts, uri, val, src, neg) LEFT JOIN tied t USING (cts, uri, val, src)
    WHERE l.cid IS NOT DISTINCT FROM a.cid AND (t.uri IS NULL OR l.seq IS NULL
        OR l.exp IS NOT DISTINCT FROM a.exp AND (l.seq > a.seq OR l.seq = a.seq AND (l.ends_frame OR NOT a.is_last)))
    ORDER BY a.position, l.seq NULLS LAST, l.id
)
SELECT p.position, p.id, p.signature = 'valid' OR p.signature <> 'invalid' AND p.raw IS NOT DISTINCT FROM s.raw AS is_repeat
FROM pairs p JOIN (SELECT rowid - (SELECT min(rowid) FROM staged_labels) AS position, raw FROM staged_labels) s USING (position);
