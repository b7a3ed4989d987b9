SELECT position, id, is_repeat FROM matched_labels;
