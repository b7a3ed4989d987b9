-- The staged references that have no row, though their post or profile has.
SELECT DISTINCT r.*
FROM staged_refs r
ANTI JOIN all_blobs b ON b.uri = r.uri AND b.blob_cid = r.blob_cid AND b.kind = coalesce(r.kind, 'post')
WHERE r.uri IN (SELECT uri FROM posts UNION ALL SELECT did FROM profiles);
