-- Lists files for deletion, unless a row turns out to name them. Reads staged_files.
INSERT INTO unused_blobs BY NAME FROM staged_files;
