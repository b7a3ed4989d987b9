-- Writes a table's new rows of one day as Parquet. PARTITION_BY would hold the rows of every day in memory at once.
-- It is in two halves, because DuckDB skips other days' rows only by a condition on one column.
COPY (
    SELECT COLUMNS(lambda name: name <> 'revision' AND NOT ends_with(name, '_key'))
    FROM (
        FROM {{table}} WHERE {{usual_time}}::DATE = {{date}}
        UNION ALL
        FROM {{table}} WHERE {{usual_time}} IS NULL AND coalesce({{other_time}}, 'epoch'::TIMESTAMP)::DATE = {{date}}
    )
    WHERE {{is_new}}
) TO {{path}} (FORMAT parquet, COMPRESSION zstd, ROW_GROUP_SIZE 16384);
