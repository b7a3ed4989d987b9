-- All that is remembered of each stream.
FROM streams ORDER BY url;
