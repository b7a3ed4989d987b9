-- Finds the stored versions of fetched profiles. Reads staged_profiles. Leaves stored_profiles.
CREATE OR REPLACE TEMP TABLE stored_profiles AS
SELECT rowid AS row_id, *
FROM profiles
WHERE rowid IN (SELECT rowid FROM profiles WHERE did IN (SELECT did FROM staged_profiles));
