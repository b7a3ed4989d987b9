FROM hosts;
