-- Notes a look at labelers, and keeps the definitions that have changed.
INSERT INTO labelers (did, next_check_at) SELECT did, next_check_at FROM staged_checks ANTI JOIN labelers USING (did);

UPDATE labelers l
SET next_check_at = s.next_check_at, handle = if(s.was_found, s.handle, l.handle), name = if(s.was_found, s.name, l.name)
FROM staged_checks s
WHERE s.did = l.did;

UPDATE label_definitions d
SET replaced_at = utc_now(), revision = nextval('revisions')
WHERE replaced_at IS NULL AND src IN (SELECT did FROM staged_checks WHERE was_found)
  AND NOT EXISTS (
    FROM staged_definitions s
    WHERE s.src = d.src AND s.val = d.val AND s.adult_only = d.adult_only
      AND [s.severity, s.blurs, s.default_setting, s.locales] IS NOT DISTINCT FROM [d.severity, d.blurs, d.default_setting, d.locales::VARCHAR]
  );

INSERT INTO label_definitions BY NAME
SELECT *, utc_now() AS seen_at FROM staged_definitions ANTI JOIN (FROM label_definitions WHERE replaced_at IS NULL) USING (src, val);
