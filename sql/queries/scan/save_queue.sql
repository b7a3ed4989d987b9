-- Replaces the queue of events that are still to be checked. Reads staged_queue.
DELETE FROM scan_queue q
WHERE NOT EXISTS (FROM staged_queue s WHERE s.uri = q.uri AND s.event_at = q.event_at AND s.attempts = q.attempts);

INSERT INTO scan_queue BY NAME SELECT * EXCLUDE (fetched_at) FROM staged_queue ANTI JOIN scan_queue USING (uri);
