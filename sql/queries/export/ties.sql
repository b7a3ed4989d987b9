-- Notes what a part's authors may share with others: a text, a post as row or as context, or a file. Reads staged_ties, examples, post_examples and mentions. Leaves ties.
CREATE TEMP TABLE IF NOT EXISTS ties (key UBIGINT, author INTEGER);

INSERT INTO ties
SELECT hash(key), author FROM staged_ties
UNION ALL
SELECT hash(uri), author FROM post_examples WHERE part = $part
UNION ALL
SELECT hash(uri), author FROM mentions WHERE part = $part
UNION ALL
-- The file is all that is known of a video, or of a copy that is not hashed yet.
SELECT hash(image.sha256), author
FROM (SELECT author, unnest(images) AS image FROM examples WHERE part = $part)
WHERE image.sha256 <> '' AND (coalesce(image.phash, '') = '' OR image.pdq_quality >= $flat_quality);
