-- Stores fetched profiles, and keeps the versions that they replace.
CREATE OR REPLACE TEMP TABLE stored_profiles AS
FROM {{SELECT rowid AS row_id, * FROM profiles WHERE did IN (SELECT did FROM staged_profiles)}};

CREATE OR REPLACE TEMP TABLE fetched_profiles AS
SELECT DISTINCT ON (did) s.* EXCLUDE (display_name, handle, event_at), display_name AS displayName,
    coalesce(event_at, s.fetched_at) AS checked_at,
    coalesce(s.handle, p.handle) AS handle -- a profile record does not say it
FROM staged_profiles s LEFT JOIN stored_profiles p USING (did)
WHERE coalesce(event_at >= p.checked_at, true)
ORDER BY did, s.fetched_at DESC;

CREATE OR REPLACE TEMP TABLE replaced_profiles AS
SELECT p.*
FROM stored_profiles p JOIN fetched_profiles f USING (did)
WHERE [p.handle, p.displayName, p.description, p.pronouns, p.website, p.avatar_cid, p.banner_cid]
    IS DISTINCT FROM [f.handle, f.displayName, f.description, f.pronouns, f.website, f.avatar_cid, f.banner_cid];

INSERT INTO profile_versions BY NAME SELECT * EXCLUDE (row_id) FROM replaced_profiles;

DELETE FROM profiles WHERE rowid IN (SELECT row_id FROM replaced_profiles);

DELETE FROM stored_profiles WHERE did IN (SELECT did FROM replaced_profiles);

UPDATE profiles p
SET checked_at = f.checked_at
FROM stored_profiles s JOIN fetched_profiles f USING (did)
WHERE p.rowid = s.row_id;

INSERT INTO profiles BY NAME SELECT *, key_of(did) AS did_key FROM fetched_profiles ANTI JOIN stored_profiles USING (did);
