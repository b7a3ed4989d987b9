package store

import (
	"context"
	"database/sql"
	"fmt"
	"reflect"
	"strings"
	"time"

	"skywatch/internal/model"
	scripts "skywatch/sql"
)

// Tx is the open database, for the length of a Read or Write call.
type Tx struct {
	ctx      context.Context
	conn     *sql.Conn
	name     string // of the database, in SQL
	clock    model.Clock
	memoryMB int // the limit of this try
}

func (tx *Tx) exec(query string, args ...any) error {
	_, err := tx.conn.ExecContext(tx.ctx, query, args...)
	return err
}

// Now is the present, by the database's Clock.
func (tx *Tx) Now() time.Time { return tx.clock.Now() }

// SQL is a piece of a statement, and never a stranger's text.
type SQL string

// Exec runs the operation of that name in sql/queries.
//
// The input is nil, a struct or a slice of structs. Of a struct, a field of type SQL fills the {{hole}} of its name, a
// slice of structs becomes the table staged_name, and any other is a $parameter. A slice by itself becomes the
// operation's one staged table, and if it is empty nothing is done. $now is the present, unless a field gives it.
func (tx *Tx) Exec(name string, input any) error {
	_, err := tx.Change(name, input)
	return err
}

// Change is Exec, and returns the number of rows that the last statement changed.
func (tx *Tx) Change(name string, input any) (changed int, err error) {
	err = tx.operate(name, input, func(statement string, args []any) error {
		result, err := tx.conn.ExecContext(tx.ctx, statement, args...)
		if err != nil {
			return err
		}
		rows, err := result.RowsAffected()
		changed = int(rows)
		return err
	})
	return changed, err
}

// operate stages the input, runs all statements but the last, and leaves that one to finish.
func (tx *Tx) operate(name string, input any, finish func(statement string, args []any) error) (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("query %s: %w", name, err)
		}
	}()
	in := inputOf(input, tx.clock.Now())
	if in.only.IsValid() && in.only.Len() == 0 {
		return nil
	}
	script := scripts.Query(name, in.fillings...)
	for table, rows := range in.tablesOf(script) {
		if err := tx.stage(table, rows); err != nil {
			return err
		}
	}
	statements := strings.Split(strings.TrimSuffix(script, ";\n"), ";\n")
	last := statements[len(statements)-1]
	for _, statement := range statements[:len(statements)-1] {
		if err := tx.exec(statement, in.argumentsOf(statement)...); err != nil {
			return err
		}
	}
	return finish(last, in.argumentsOf(last))
}

// Select is Exec for an operation that ends in a query, and returns its rows. Every column needs a field in T.
func Select[T any](tx *Tx, name string, input any) ([]T, error) {
	all := []T{}
	err := Each(tx, name, input, func(row T) { all = append(all, row) })
	return all, err
}

// One is Select for a query that returns exactly one row.
func One[T any](tx *Tx, name string, input any) (T, error) {
	var only T
	err := Each(tx, name, input, func(row T) { only = row })
	return only, err
}

// Each is Select without the slice.
func Each[T any](tx *Tx, name string, input any, fn func(T)) error {
	return tx.operate(name, input, func(query string, args []any) error {
		rows, err := tx.conn.QueryContext(tx.ctx, query, args...)
		if err != nil {
			return err
		}
		defer rows.Close()
		names, err := rows.Columns()
		if err != nil {
			return err
		}
		var row T
		targets, err := scanTargets(reflect.ValueOf(&row).Elem(), names)
		if err != nil {
			return err
		}
		for rows.Next() {
			if err := rows.Scan(targets...); err != nil {
				return err
			}
			fn(row)
		}
		return rows.Err()
	})
}

// Step is a part of a transaction. If DuckDB runs out of memory, the transaction is made again from its start.
type Step = func(*Tx) error

// InOrder takes the steps until one fails.
func (tx *Tx) InOrder(steps ...Step) error {
	for _, step := range steps {
		if err := step(tx); err != nil {
			return err
		}
	}
	return nil
}

// Do is Exec as a Step.
func Do(name string, input any) Step {
	return func(tx *Tx) error { return tx.Exec(name, input) }
}
