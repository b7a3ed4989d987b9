-- Stores a run's summary. Reads staged_run.
-- A run that goes on working after its commit saves itself again.
DELETE FROM runs WHERE started_at = (SELECT started_at FROM staged_run);

INSERT INTO runs BY NAME FROM staged_run;
