-- The accounts that were seen with a handle.
SELECT DISTINCT did FROM known_handles WHERE handle = $handle ORDER BY did;
