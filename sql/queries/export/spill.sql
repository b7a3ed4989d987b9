-- Gives an export a folder of its own for what does not fit in memory, since a run may soon use the one beside the database.
SET temp_directory = {{path}};
