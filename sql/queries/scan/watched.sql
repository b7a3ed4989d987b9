-- The accounts whose handle or profile has matched a text rule.
SELECT DISTINCT did FROM matches WHERE source = 'text' AND uri = did;
