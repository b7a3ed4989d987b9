SELECT id, src, raw, signature FROM labels WHERE signature = 'unchecked' AND raw IS NOT NULL ORDER BY id DESC LIMIT $limit;
