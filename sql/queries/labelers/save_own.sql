-- Remembers our own labeler.
DELETE FROM own_labelers;

INSERT INTO own_labelers SELECT unnest($dids::VARCHAR[]);
