-- How far reading the account's list items has got.
FROM list_reads;
