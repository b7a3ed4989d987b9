-- The DIDs at which the parts of an export begin, so that each has about $rows labels, posts and profiles.
WITH sample AS (
    SELECT did FROM labels WHERE rowid % $stride = 0 AND did IS NOT NULL
    UNION ALL
    SELECT did FROM posts WHERE rowid % $stride = 0
    UNION ALL
    SELECT did FROM profiles WHERE rowid % $stride = 0
)
SELECT DISTINCT did FROM sample QUALIFY row_number() OVER (ORDER BY did) % ($rows // $stride) = 0 ORDER BY did;
