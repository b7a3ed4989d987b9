-- Writes a table's rows since the last export as Parquet, and notes how far they reach. Leaves increment.
-- The id tells a new row. The time does too, for rows that have no id and for a database restored from a backup.
CREATE OR REPLACE TEMP TABLE increment AS
SELECT count(*) FILTER ({{is new}}) AS rows, coalesce(max({{id}}), 0) AS id, coalesce(max({{time}}), 'epoch') AS until FROM {{table}};

COPY (
    SELECT COLUMNS(lambda name: name <> 'revision' AND NOT ends_with(name, '_key')), coalesce({{time}}, 'epoch')::DATE AS date FROM {{table}} WHERE {{is new}}
) TO {{path}} (FORMAT parquet, COMPRESSION zstd, PARTITION_BY date, FILENAME_PATTERN {{name}});
