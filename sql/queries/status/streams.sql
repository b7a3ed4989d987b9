-- How far each stream has been read.
SELECT url, labeler, cursor, newest_label_at, settled AS caught_up, stopped FROM streams ORDER BY url;
