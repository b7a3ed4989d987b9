-- The labels that were found to be stored already. Reads matched_labels.
SELECT position, id, is_repeat FROM matched_labels;
