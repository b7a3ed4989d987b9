-- Writes a table's rows since the last export as Parquet, and notes how far they reach. Leaves increment.
CREATE OR REPLACE TEMP TABLE increment AS
SELECT count(*) AS rows, coalesce(max({{time}}), 'epoch') AS until FROM {{table}} WHERE coalesce({{time}} > $after, $after IS NULL);

COPY (
    SELECT *, coalesce({{time}}, 'epoch')::DATE AS date FROM {{table}} WHERE coalesce({{time}} > $after, $after IS NULL)
) TO {{path}} (FORMAT parquet, COMPRESSION zstd, PARTITION_BY date, FILENAME_PATTERN {{name}});
