-- The accounts that handles in the settings or the rules stand for.
FROM bindings;
