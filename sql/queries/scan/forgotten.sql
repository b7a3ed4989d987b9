SELECT uri FROM subjects WHERE state = 'forgotten';
