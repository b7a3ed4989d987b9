-- Forgets the stream at $url.
DELETE FROM streams WHERE url = $url;
