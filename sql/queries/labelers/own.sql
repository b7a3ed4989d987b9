-- Our own labeler, or all that it may be.
SELECT did FROM own_labelers ORDER BY did;
