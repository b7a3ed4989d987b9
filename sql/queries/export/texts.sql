SELECT did, text, happened_at FROM examples;
