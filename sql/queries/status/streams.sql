-- How far each stream has been read.
SELECT url, labeler, handle, cursor, newest_label_at, settled AS caught_up, stopped FROM streams LEFT JOIN labelers ON did = src ORDER BY url;
