FROM scan_queue;
