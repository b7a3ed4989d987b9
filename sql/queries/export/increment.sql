-- How many rows were just appended, and the time of the last. Reads increment.
FROM increment;
