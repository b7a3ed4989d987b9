-- Which source a stream belongs to. Only a scan's state had the key "recent".
ALTER TABLE streams ADD COLUMN kind VARCHAR DEFAULT 'labels';

UPDATE streams SET kind = 'jetstream' WHERE contains(overlap, '"recent":');

-- Our own labeler. If several are followed and none is known to be ours, they are all here.
CREATE TABLE own_labelers (did VARCHAR NOT NULL);

INSERT INTO own_labelers
SELECT DISTINCT src FROM streams
WHERE src IS NOT NULL AND updated_at >= (SELECT arg_max(started_at, id) FROM runs WHERE command = 'sync');

-- The key against which a labeler's invalid labels were last checked, apart from those whose id is under unchecked_below.
CREATE TABLE label_keys (src VARCHAR NOT NULL, key VARCHAR, unchecked_below BIGINT NOT NULL);

-- What each text rule has matched since it was last judged for matching too much.
CREATE TABLE rule_tallies (rule VARCHAR NOT NULL, matched BIGINT NOT NULL, tested BIGINT NOT NULL);
