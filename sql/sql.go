// Package sql embeds the schema and every query.
package sql

import (
	"embed"
	"fmt"
	"io/fs"
	"strings"
)

//go:embed migrations queries views.sql
var files embed.FS

// Migrations returns the scripts that build the schema. Script n takes a database from version n to version n+1.
func Migrations() []string {
	names, _ := fs.Glob(files, "migrations/*.sql") // sorted; the pattern is well formed
	scripts := make([]string, len(names))
	for i, name := range names {
		scripts[i] = read(name)
	}
	return scripts
}

// Views returns the script that replaces every view and macro. It runs after migrations.
func Views() string { return read("views.sql") }

// Query returns the script queries/<name>.sql, with its {{holes}} filled: fillings is holes and SQL of our own, in turn.
// An unknown name is a bug, and panics.
func Query(name string, fillings ...string) string {
	return byKey(strings.NewReplacer(fillings...).Replace(read("queries/" + name + ".sql")))
}

func read(name string) string {
	data, err := files.ReadFile(name)
	if err != nil {
		panic(fmt.Sprintf("embedded SQL: %v", err))
	}
	return string(data)
}
