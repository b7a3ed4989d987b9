-- Erases sampled posts, and leaves no mark of them.
CREATE OR REPLACE TEMP TABLE doomed AS SELECT uri FROM staged_subjects;

DELETE FROM subjects WHERE uri IN (FROM doomed);

{{include erase_doomed}}
