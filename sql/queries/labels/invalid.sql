-- A page of one labeler's invalid labels, newest first.
SELECT id, src, raw, cts, stream FROM labels
WHERE signature = 'invalid' AND src = $src AND id < $unchecked_below AND raw IS NOT NULL
ORDER BY id DESC
LIMIT $limit;
