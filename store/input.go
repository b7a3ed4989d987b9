package store

import (
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/duckdb/duckdb-go/v2"
)

// These stand for the type of a field that is no parameter.
const (
	stagedTable = "a staged table"
	hole        = "a hole"
)

var (
	parameterName = regexp.MustCompile(`\$[a-z_]+`)
	stagedName    = regexp.MustCompile(`\bstaged_\w+`)
)

// input is what an operation was given, sorted by how it reaches the SQL.
type input struct {
	parameters map[string]any
	fillings   []string // holes and their SQL, in turn
	tables     map[string]reflect.Value
	only       reflect.Value // if it was given rows and nothing else
}

func inputOf(given any, now time.Time) input {
	in := input{parameters: map[string]any{"$now": now}, tables: map[string]reflect.Value{}}
	value := reflect.ValueOf(given)
	if value.Kind() != reflect.Struct {
		in.only = value
		return in
	}
	for _, c := range columnsOf(value.Type()) {
		switch field := value.FieldByIndex(c.index); c.sqlType {
		case stagedTable:
			in.tables["staged_"+c.name] = field
		case hole:
			in.fillings = append(in.fillings, "{{"+c.name+"}}", field.String())
		default:
			in.parameters["$"+c.name] = c.get(value)
		}
	}
	return in
}

// tablesOf picks those that the script mentions.
func (in input) tablesOf(script string) map[string]reflect.Value {
	mentioned := stagedName.FindAllString(script, -1)
	if in.only.IsValid() {
		return map[string]reflect.Value{mentioned[0]: in.only}
	}
	maps.DeleteFunc(in.tables, func(name string, _ reflect.Value) bool { return !slices.Contains(mentioned, name) })
	return in.tables
}

// argumentsOf picks the parameters that the statement mentions.
func (in input) argumentsOf(statement string) (args []any) {
	mentioned := parameterName.FindAllString(statement, -1)
	for name, value := range in.parameters {
		if slices.Contains(mentioned, name) {
			args = append(args, sql.Named(name[1:], value))
		}
	}
	return args
}

// stage loads a slice of structs into a temporary table, with a column for each field.
func (tx *Tx) stage(table string, rows reflect.Value) error {
	columns := columnsOf(rows.Type().Elem())
	definition := make([]string, len(columns))
	for i, c := range columns {
		definition[i] = fmt.Sprintf("%q %s", c.name, c.sqlType)
	}
	err := tx.exec(fmt.Sprintf("CREATE OR REPLACE TEMP TABLE %s (%s)", table, strings.Join(definition, ", ")))
	if err != nil || rows.Len() == 0 {
		return err
	}
	return tx.conn.Raw(func(conn any) error {
		appender, err := duckdb.NewAppender(conn.(driver.Conn), "temp", "main", table)
		if err != nil {
			return err
		}
		values := make([]driver.Value, len(columns))
		for i := 0; i < rows.Len() && err == nil; i++ {
			for j, c := range columns {
				values[j] = c.get(rows.Index(i))
			}
			err = appender.AppendRow(values...)
		}
		return errors.Join(err, appender.Close())
	})
}
