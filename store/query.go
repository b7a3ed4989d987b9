package store

import (
	"database/sql"
	"errors"
	"fmt"
	"strings"
)

// answerPage is how many rows of an Answer are in memory at a time.
const answerPage = 2048

// Answer is the result of a user's query, as DuckDB prints it. It may be larger than the memory, so it waits in a
// temporary table, and the database is let go of meanwhile.
type Answer struct {
	Columns []string
	Numeric []bool // per column
	Count   int64  // of rows
	Err     error  // why Rows ended early

	tx    *Tx
	whole [][]sql.NullString // if it is less than a page
}

// DuckDB's query() takes a single SELECT and nothing else, which rules out COPY, ATTACH and INSTALL: opening the file
// read-only does not.

// Query runs a user's SELECT. It is the last use of tx.
func (tx *Tx) Query(query string) (*Answer, error) {
	columns, err := tx.strings("SELECT column_name, column_type FROM (DESCRIBE FROM query(?))", query)
	if err != nil {
		return nil, explainQuery(err)
	}
	answer := &Answer{tx: tx}
	for _, c := range columns {
		answer.Columns = append(answer.Columns, c[0].String)
		answer.Numeric = append(answer.Numeric, isNumeric(c[1].String))
	}
	return answer, answer.fill(`SELECT COLUMNS(*)::VARCHAR AS "_\0" FROM query(?)`, query) // so that none is called rowid
}

// QueryJSON is Query with one cell in each row, which holds a JSON object.
func (tx *Tx) QueryJSON(query string) (*Answer, error) {
	answer := &Answer{tx: tx}
	return answer, answer.fill(`SELECT to_json("skywatch row")::VARCHAR FROM query(?) AS "skywatch row"`, query)
}

func isNumeric(sqlType string) bool {
	isWhole := strings.HasSuffix(sqlType, "INT") || strings.HasSuffix(sqlType, "INTEGER")
	return isWhole || sqlType == "DOUBLE" || sqlType == "FLOAT" || strings.HasPrefix(sqlType, "DECIMAL")
}

// fill takes a short answer as it comes, so that a query about the tables does not find the one that holds a long
// answer.
func (a *Answer) fill(wrapper, query string) error {
	page, err := a.tx.strings(fmt.Sprint(wrapper, " LIMIT ", answerPage), query)
	if err != nil {
		return explainQuery(err)
	}
	if len(page) < answerPage {
		a.whole, a.Count = page, int64(len(page))
		return a.tx.LetGo()
	}
	if err := a.tx.exec(`CREATE TEMP TABLE "skywatch answer" AS `+wrapper, query); err != nil {
		return explainQuery(err)
	}
	if err := a.tx.conn.QueryRowContext(a.tx.ctx, `SELECT count(*) FROM "skywatch answer"`).Scan(&a.Count); err != nil {
		return err
	}
	return a.tx.LetGo()
}

// Rows yields each row. It may be called again.
func (a *Answer) Rows(yield func([]sql.NullString) bool) {
	for from := int64(0); from < a.Count && a.Err == nil; from += answerPage {
		page := a.whole
		if page == nil {
			page, a.Err = a.tx.strings(`FROM "skywatch answer" WHERE rowid >= ? AND rowid < ?`, from, from+answerPage)
		}
		for _, row := range page {
			if !yield(row) {
				return
			}
		}
	}
}

func explainQuery(err error) error {
	if strings.Contains(err.Error(), "Expected a single SELECT") {
		return errors.New("query is read-only: give it one SELECT, DESCRIBE, SHOW or SUMMARIZE")
	}
	message, _, _ := strings.Cut(err.Error(), "\n\nLINE ") // the position is in the wrapper, not in the user's text
	return errors.New(message)
}

func (tx *Tx) strings(query string, args ...any) ([][]sql.NullString, error) {
	rows, err := tx.conn.QueryContext(tx.ctx, query, args...)
	if err != nil {
		return nil, err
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
