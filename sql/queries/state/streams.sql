FROM streams ORDER BY url;
