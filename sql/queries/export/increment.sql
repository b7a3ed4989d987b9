FROM increment;
