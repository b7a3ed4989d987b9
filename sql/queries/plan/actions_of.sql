-- What has been planned and done through Ozone about the accounts to decide about, oldest first. Reads candidate_parts.
SELECT id, state, kind, uri, did, val, hours, source, rule, key, first_sent_at, updated_at, event_at, cleared_at, undone_at,
    if(undone_at IS NULL, NULL, evidence::VARCHAR) AS evidence
FROM actions SEMI JOIN (FROM candidate_parts WHERE part = $part) USING (did)
WHERE source <> 'list' AND state <> 'dry_run' AND (state <> 'dropped' OR kind = 'label' OR undone_at IS NOT NULL)
ORDER BY id;
