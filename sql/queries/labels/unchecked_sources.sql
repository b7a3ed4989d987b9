-- The labelers that have labels whose signatures are still to be checked.
SELECT DISTINCT src FROM labels WHERE signature = 'unchecked' AND raw IS NOT NULL;
