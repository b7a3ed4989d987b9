SELECT DISTINCT did FROM matches WHERE source = 'text' AND uri = did;
