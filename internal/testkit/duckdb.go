package testkit

import (
	"database/sql"
	"os"
	"path/filepath"
)

// Exec changes the database behind the store's back, creating the file if need be.
func (d Database) Exec(script string) {
	d.T.Helper()
	Check(d.T, os.MkdirAll(filepath.Dir(d.Path), 0o750))
	db, err := sql.Open("duckdb", d.Path)
	Check(d.T, err)
	defer db.Close()
	_, err = db.ExecContext(d.T.Context(), script)
	Check(d.T, err)
}

// Bytes is the database file's content.
func (d Database) Bytes() string {
	d.T.Helper()
	data, err := os.ReadFile(d.Path)
	Check(d.T, err)
	return string(data)
}
