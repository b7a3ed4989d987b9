package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"strings"

	"github.com/duckdb/duckdb-go/v2"

	scripts "skywatch/sql"
)

// Tx is the open database, for the length of a Read or Write call.
type Tx struct {
	ctx      context.Context
	conn     *sql.Conn
	name     string // of the database, in SQL
	memoryMB int    // the limit of this try
}

func (tx *Tx) exec(query string, args ...any) error {
	_, err := tx.conn.ExecContext(tx.ctx, query, args...)
	return err
}

// Exec runs the script of that name in sql/queries. The fields of params, a struct or nil, are its $parameters.
func (tx *Tx) Exec(name string, params any) error {
	_, err := tx.ExecTemplate(name, params)
	return err
}

// ExecTemplate is Exec for a script with {{holes}} for SQL of our own, given as holes and fillings in turn. It returns
// the number of rows that the last statement changed.
func (tx *Tx) ExecTemplate(name string, params any, fillings ...string) (int, error) {
	script := scripts.Query(name, fillings...)
	var changed int64
	for statement := range strings.SplitSeq(script, ";\n") {
		if strings.TrimSpace(statement) == "" {
			continue
		}
		result, err := tx.conn.ExecContext(tx.ctx, statement, arguments(statement, params)...)
		if err == nil {
			changed, err = result.RowsAffected()
		}
		if err != nil {
			return 0, fmt.Errorf("query %s: %w", name, err)
		}
	}
	return int(changed), nil
}

var parameter = regexp.MustCompile(`\$[a-z_]+`)

// arguments picks the fields of params that the statement mentions.
func arguments(statement string, params any) []any {
	if params == nil {
		return nil
	}
	used := map[string]bool{}
	for _, name := range parameter.FindAllString(statement, -1) {
		used[name[1:]] = true
	}
	var args []any
	value := reflect.ValueOf(params)
	for _, c := range columnsOf(value.Type()) {
		if used[c.name] {
			args = append(args, sql.Named(c.name, c.get(value)))
		}
	}
	return args
}

// Select runs the query of that name in sql/queries, and returns its rows. Every column needs a field in T.
func Select[T any](tx *Tx, name string, params any) ([]T, error) {
	all := []T{}
	err := Each(tx, name, params, func(row T) { all = append(all, row) })
	return all, err
}

// One is Select for a query that returns exactly one row.
func One[T any](tx *Tx, name string, params any) (T, error) {
	var only T
	err := Each(tx, name, params, func(row T) { only = row })
	return only, err
}

// Each is Select without the slice.
func Each[T any](tx *Tx, name string, params any, fn func(T)) error {
	query := scripts.Query(name)
	rows, err := tx.conn.QueryContext(tx.ctx, query, arguments(query, params)...)
	if err != nil {
		return fmt.Errorf("query %s: %w", name, err)
	}
	defer rows.Close()
	names, err := rows.Columns()
	if err != nil {
		return err
	}
	var row T
	targets, err := scanTargets(reflect.ValueOf(&row).Elem(), names)
	if err != nil {
		return fmt.Errorf("query %s: %w", name, err)
	}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return fmt.Errorf("query %s: %w", name, err)
		}
		fn(row)
	}
	return rows.Err()
}

// Stage loads rows into a temporary table, with a column for each field.
func Stage[T any](tx *Tx, table string, rows []T) error {
	columns := columnsOf(reflect.TypeFor[T]())
	definition := make([]string, len(columns))
	for i, c := range columns {
		definition[i] = fmt.Sprintf("%q %s", c.name, c.sqlType)
	}
	if err := tx.exec(fmt.Sprintf("CREATE OR REPLACE TEMP TABLE %s (%s)", table, strings.Join(definition, ", "))); err != nil {
		return fmt.Errorf("stage %s: %w", table, err)
	}
	if len(rows) == 0 {
		return nil
	}
	err := tx.conn.Raw(func(conn any) error {
		appender, err := duckdb.NewAppender(conn.(driver.Conn), "temp", "main", table)
		if err != nil {
			return err
		}
		values := make([]driver.Value, len(columns))
		for i := 0; i < len(rows) && err == nil; i++ {
			row := reflect.ValueOf(&rows[i]).Elem()
			for j, c := range columns {
				values[j] = c.get(row)
			}
			err = appender.AppendRow(values...)
		}
		return errors.Join(err, appender.Close())
	})
	if err != nil {
		return fmt.Errorf("stage %s: %w", table, err)
	}
	return nil
}

// Merge stages rows and runs the script that takes them in. It does nothing if there are none, and returns the number
// of rows that the script's last statement changed.
func Merge[T any](tx *Tx, table string, rows []T, name string, params any) (int, error) {
	if len(rows) == 0 {
		return 0, nil
	}
	if err := Stage(tx, table, rows); err != nil {
		return 0, err
	}
	return tx.ExecTemplate(name, params)
}
