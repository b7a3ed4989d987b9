-- Stores a run's summary.
-- A run that goes on working after its commit saves itself again, and keeps its id.
CREATE OR REPLACE TEMP TABLE saved_run AS SELECT id FROM runs WHERE started_at = (SELECT started_at FROM staged_run);

DELETE FROM runs WHERE id IN (FROM saved_run);

INSERT INTO runs BY NAME SELECT *, coalesce((SELECT max(id) FROM saved_run), nextval('run_ids')) AS id FROM staged_run;
