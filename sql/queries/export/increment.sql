-- How many rows were just appended, and the table's last id and time. Reads increment.
FROM increment;
