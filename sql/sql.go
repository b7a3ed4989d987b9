// Package sql embeds the schema and every query.
//
// A file in queries is one operation. It makes the temporary tables that it needs, apart from those called staged_…,
// which hold its input. What several operations share is in parts, and comes in by {{include name}}.
package sql

import (
	"embed"
	"fmt"
	"io/fs"
	"regexp"
	"strings"
)

//go:embed migrations parts queries views.sql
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
func Views() string { return withParts(read("views.sql")) }

// Query returns the script queries/<name>.sql, with its {{holes}} filled: fillings is holes and SQL of our own, in
// turn. An unknown name is a bug, and panics.
func Query(name string, fillings ...string) string {
	return byKey(strings.NewReplacer(fillings...).Replace(withParts(read("queries/" + name + ".sql"))))
}

var include = regexp.MustCompile(`\{\{include (\w+)\}\}`)

func withParts(script string) string {
	return include.ReplaceAllStringFunc(script, func(mention string) string {
		return strings.TrimSpace(withParts(read(include.ReplaceAllString(mention, "parts/$1.sql"))))
	})
}

func read(name string) string {
	data, err := files.ReadFile(name)
	if err != nil {
		panic(fmt.Sprintf("embedded SQL: %v", err))
	}
	return string(data)
}
