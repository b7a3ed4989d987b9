FROM list_reads;
