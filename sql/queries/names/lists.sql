-- What the lists are called.
FROM list_names;
