-- Counts a data set's labeled subjects by what became of them. Reads losses.
SELECT state, reason, sum(subjects)::BIGINT AS subjects FROM losses GROUP BY ALL ORDER BY ALL;
