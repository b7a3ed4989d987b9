-- The events whose images or handles are still to be checked.
FROM scan_queue;
