package testkit

import (
	"compress/gzip"
	"database/sql"
	"os"
	"path/filepath"
	"testing"

	"skywatch/internal/atomicfile"
	"skywatch/store"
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

// Unpack writes out a gzipped database.
func Unpack(t testing.TB, archive, path string) Database {
	t.Helper()
	file, err := os.Open(archive)
	Check(t, err)
	defer file.Close()
	content, err := gzip.NewReader(file)
	Check(t, err)
	Check(t, os.MkdirAll(filepath.Dir(path), 0o750))
	Check(t, atomicfile.Copy(path, filepath.Dir(path), content, 0o600))
	return Database{t, path}
}

// Create makes a database with no rows.
func (d Database) Create() {
	d.T.Helper()
	Check(d.T, os.MkdirAll(filepath.Dir(d.Path), 0o750))
	Check(d.T, store.DB{Path: d.Path}.Migrate(d.T.Context()))
}
