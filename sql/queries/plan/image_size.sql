-- The present revision, and how many images have been hashed since the last plan.
SELECT nextval('revisions') AS revision, count(*) AS images FROM all_blobs WHERE revision > $label_id AND ahash IS NOT NULL AND NOT $begins_anew;
