package sql

import "regexp"

// lookup is {{SELECT columns FROM table WHERE column IN (query) AND more}}, in which AND more may be left out.
var lookup = regexp.MustCompile(`(?s)\{\{SELECT (?P<columns>.+?)\s+FROM (?P<table>\w+)\s+WHERE (?P<column>\w+) IN \((?P<query>[^()]+)\)(?P<more>.*?)\}\}`)

// byKey turns each lookup in a script into a subquery with the same rows, which does not read the whole column.
//
// A large table has no index, because DuckDB would hold it in memory. Instead, beside the column x it has x_key, which
// is key_of(x) and is ten times quicker to search. The keys give the row IDs, and only those rows are then read and
// compared. A row that some other program wrote has no key, and is always compared.
//
// The row IDs pass through a list, which DuckDB takes for one row. If it expects many, it may load the table instead.
func byKey(script string) string {
	return lookup.ReplaceAllString(script, `(
    WITH alike AS MATERIALIZED (
        SELECT ${columns}, ${column} AS sought FROM ${table} WHERE rowid IN (
            SELECT unnest(list(rowid)) FROM (
                SELECT rowid FROM ${table} WHERE ${column}_key IN (SELECT key_of(sought) FROM (${query}) given(sought)) ${more}
                UNION ALL
                SELECT rowid FROM ${table} WHERE ${column}_key IS NULL ${more}
            )
        )
    )
    SELECT * EXCLUDE (sought) FROM alike WHERE sought IN (${query})
)`)
}
