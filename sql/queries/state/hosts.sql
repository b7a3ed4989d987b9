-- Each host's token bucket, and the pause that it asked for.
FROM hosts;
