-- Closes the database's file, so that a run can have it. Temporary tables stay.
ATTACH ':memory:' AS {{other}} (READ_WRITE);

USE {{other}};

DETACH {{database}};
