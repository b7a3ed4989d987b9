DELETE FROM hosts;

INSERT INTO hosts BY NAME FROM staged_hosts;
