-- Stores fetched profiles, and keeps the versions that they replace. Reads staged_profiles. Leaves fetched_profiles and replaced_profiles.
CREATE OR REPLACE TEMP TABLE fetched_profiles AS
SELECT DISTINCT ON (did) s.* EXCLUDE (display_name, handle, event_at), display_name AS displayName,
    coalesce(event_at, s.fetched_at) AS checked_at,
    coalesce(s.handle, p.handle) AS handle -- a profile record does not say it
FROM staged_profiles s LEFT JOIN profiles p USING (did)
WHERE coalesce(event_at >= p.checked_at, true)
ORDER BY did, s.fetched_at DESC;

CREATE OR REPLACE TEMP TABLE replaced_profiles AS
SELECT p.*
FROM profiles p JOIN fetched_profiles f USING (did)
WHERE [p.handle, p.displayName, p.description, p.pronouns, p.website, p.avatar_cid, p.banner_cid]
    IS DISTINCT FROM [f.handle, f.displayName, f.description, f.pronouns, f.website, f.avatar_cid, f.banner_cid];

INSERT INTO profile_versions BY NAME FROM replaced_profiles;

DELETE FROM profiles WHERE did IN (SELECT did FROM replaced_profiles);

INSERT INTO profiles BY NAME FROM fetched_profiles ON CONFLICT DO UPDATE SET checked_at = excluded.checked_at;
