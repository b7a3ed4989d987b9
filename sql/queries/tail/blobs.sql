-- A page of the blobs in a skywatch-tail file.
{{include complete_tail}}

-- What skywatch-tail calls phash is the average hash.
SELECT post_uri AS uri, NULL AS kind, blob_cid, mimetype, phash AS ahash, storage_path FROM blobs
UNION
SELECT did, blob_type, blob_cid, mimetype, phash, storage_path FROM query_table(getvariable('profile_blobs'))
ORDER BY ALL
LIMIT $limit OFFSET $offset;
