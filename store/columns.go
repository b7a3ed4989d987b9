package store

import (
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"time"

	"skywatch/internal/model"
)

// column is a struct field as DuckDB sees it. Embedded structs are flattened, and fields tagged db:"-" left out.
type column struct {
	name    string
	sqlType string
	index   []int
}

var wordStart = regexp.MustCompile(`([a-z0-9])([A-Z])|([A-Z])([A-Z][a-z])`)

func columnsOf(t reflect.Type) []column {
	var columns []column
	for field := range t.Fields() {
		switch {
		case field.Tag.Get("db") == "-" || !field.IsExported() && !field.Anonymous:
		case field.Anonymous && field.Type.Kind() == reflect.Struct:
			for _, inner := range columnsOf(field.Type) {
				inner.index = slices.Concat(field.Index, inner.index)
				columns = append(columns, inner)
			}
		default:
			name := strings.ToLower(wordStart.ReplaceAllString(strings.Replace(field.Name, "IDs", "Ids", 1),
				"${1}${3}_${2}${4}"))
			columns = append(columns, column{name, sqlType(field.Type), field.Index})
		}
	}
	return columns
}

func sqlType(t reflect.Type) string {
	switch kind := t.Kind(); {
	case t == reflect.TypeFor[time.Time]():
		return "TIMESTAMP"
	case t == reflect.TypeFor[[]byte]():
		return "BLOB"
	case t == reflect.TypeFor[[]string]():
		return "VARCHAR[]"
	case t == reflect.TypeFor[[]int64]():
		return "BIGINT[]"
	case kind == reflect.Slice && t.Elem().Kind() == reflect.Struct:
		return stagedTable
	case t == reflect.TypeFor[SQL]():
		return hole
	case kind == reflect.String:
		return "VARCHAR"
	case kind == reflect.Bool:
		return "BOOLEAN"
	case kind == reflect.Int, kind == reflect.Int64:
		return "BIGINT"
	case kind == reflect.Float64:
		return "DOUBLE"
	}
	panic("store: no column type for " + t.String())
}

// get returns the field as the driver wants it. All text passes here, so none reaches DuckDB as invalid UTF-8.
func (c column) get(row reflect.Value) any {
	field := row.FieldByIndex(c.index)
	switch c.sqlType {
	case "BIGINT":
		return field.Int()
	case "BOOLEAN":
		return field.Bool()
	case "DOUBLE":
		return field.Float()
	case "BIGINT[]":
		return append([]int64{}, field.Interface().([]int64)...)
	case "VARCHAR[]":
		list := make([]string, field.Len())
		for i := range list {
			list[i] = strings.ToValidUTF8(field.Index(i).String(), "\ufffd")
		}
		return list
	}
	switch {
	case field.IsZero():
		return nil
	case c.sqlType == "VARCHAR":
		return strings.ToValidUTF8(field.String(), "\ufffd")
	}
	return field.Interface()
}

func scanTargets(row reflect.Value, names []string) ([]any, error) {
	columns := columnsOf(row.Type())
	targets := make([]any, len(names))
	for i, name := range names {
		at := slices.IndexFunc(columns, func(c column) bool { return c.name == name })
		if at < 0 {
			return nil, fmt.Errorf("%s has no field for column %s", row.Type(), name)
		}
		targets[i] = fieldScanner{row.FieldByIndex(columns[at].index)}
	}
	return targets, nil
}

// fieldScanner reads NULL as the field's zero value.
type fieldScanner struct{ field reflect.Value }

func (s fieldScanner) Scan(src any) error {
	if items, ok := src.([]any); ok {
		list := make([]string, len(items))
		for i, item := range items {
			list[i], _ = item.(string)
		}
		src = list
	} else if moment, ok := src.(time.Time); ok {
		src = model.Present(moment)
	}
	switch value := reflect.ValueOf(src); {
	case src == nil:
		s.field.SetZero()
	case value.CanInt() && s.field.CanInt(), value.Kind() == s.field.Kind() && value.CanConvert(s.field.Type()):
		s.field.Set(value.Convert(s.field.Type()))
	default:
		return fmt.Errorf("cannot read %T into %s", src, s.field.Type())
	}
	return nil
}
