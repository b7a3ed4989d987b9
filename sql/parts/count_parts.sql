-- Splits the candidates into parts that fit in memory.
CREATE OR REPLACE TEMP TABLE candidate_parts AS SELECT did, (row_number() OVER () - 1) // $per_part::BIGINT AS part FROM candidates;

SELECT count(DISTINCT part) AS parts FROM candidate_parts;
