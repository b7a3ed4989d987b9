package testkit

import (
	"compress/gzip"
	"context"
	"database/sql"
	"os"
	"path/filepath"
	"sync"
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

// template is the file of a database with no rows.
var template = sync.OnceValues(func() ([]byte, error) {
	dir, err := os.MkdirTemp("", "template")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	db := store.DB{Path: filepath.Join(dir, "empty.duckdb")}
	if err := db.Migrate(context.Background()); err != nil {
		return nil, err
	}
	return os.ReadFile(db.Path)
})

// Create makes a database with no rows, by copying one.
func (d Database) Create() {
	d.T.Helper()
	content, err := template()
	Check(d.T, err)
	WriteFile(d.T, d.Path, string(content))
}
