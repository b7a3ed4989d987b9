-- Lists files for deletion, unless a row turns out to name them, and says whether any is listed.
INSERT INTO unused_blobs BY NAME FROM staged_files;

SELECT EXISTS (FROM unused_blobs) AS has_any;
