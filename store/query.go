package store

import (
	"database/sql"
	"encoding/json"
	"errors"
	"strings"
)

// Table is the result of a user's query, as DuckDB prints it.
type Table struct {
	Columns []string
	Numeric []bool // per column
	Rows    [][]sql.NullString
}

// DuckDB's query() takes a single SELECT and nothing else, which rules out COPY, ATTACH and INSTALL: opening the file
// read-only does not.

// QueryTable runs a user's SELECT.
func (tx *Tx) QueryTable(query string) (Table, error) {
	var table Table
	columns, err := tx.strings("SELECT column_name, column_type FROM (DESCRIBE FROM query(?))", query)
	if err != nil {
		return table, err
	}
	for _, c := range columns {
		kind := c[1].String
		table.Columns = append(table.Columns, c[0].String)
		table.Numeric = append(table.Numeric, strings.HasSuffix(kind, "INT") || strings.HasSuffix(kind, "INTEGER") ||
			kind == "DOUBLE" || kind == "FLOAT" || strings.HasPrefix(kind, "DECIMAL"))
	}
	table.Rows, err = tx.strings("SELECT COLUMNS(*)::VARCHAR FROM query(?)", query)
	return table, err
}

// QueryJSON runs a user's SELECT, and returns an object for each row.
func (tx *Tx) QueryJSON(query string) ([]json.RawMessage, error) {
	rows, err := tx.strings(`SELECT to_json("skywatch row")::VARCHAR FROM query(?) AS "skywatch row"`, query)
	objects := make([]json.RawMessage, len(rows))
	for i, row := range rows {
		objects[i] = json.RawMessage(row[0].String)
	}
	return objects, err
}

func (tx *Tx) strings(wrapper, query string) ([][]sql.NullString, error) {
	rows, err := tx.conn.QueryContext(tx.ctx, wrapper, query)
	if err != nil {
		if strings.Contains(err.Error(), "Expected a single SELECT") {
			return nil, errors.New("query is read-only: give it one SELECT, DESCRIBE, SHOW or SUMMARIZE")
		}
		message, _, _ := strings.Cut(err.Error(), "\n\nLINE ") // the position is in the wrapper, not in the user's text
		return nil, errors.New(message)
	}
	defer rows.Close()
	names, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	var all [][]sql.NullString
	for rows.Next() {
		row, targets := make([]sql.NullString, len(names)), make([]any, len(names))
		for i := range row {
			targets[i] = &row[i]
		}
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		all = append(all, row)
	}
	return all, rows.Err()
}
