-- The labelers that have labels whose signatures are still to be checked.
SELECT src FROM labels WHERE signature = 'unchecked' AND raw IS NOT NULL
UNION
SELECT src FROM label_keys WHERE unchecked_below > 0;
