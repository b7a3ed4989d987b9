-- Keeps a labeler's last word on each subject and value. With did among the keys, DuckDB can choose accounts first.
QUALIFY row_number() OVER (PARTITION BY src, uri, val, did ORDER BY cts DESC, seq DESC NULLS LAST, id DESC) = 1
