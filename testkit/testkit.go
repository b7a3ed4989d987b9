// Package testkit is what the tests of several packages share.
package testkit

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"skywatch/internal/config"
	"skywatch/internal/fakenet"
	"skywatch/store"
)

// World is a fake network and an empty folder, with settings that point at nothing else.
type World struct {
	*fakenet.Network
	Database
	Dir string
	Env []string
}

// NewWorld starts a world that ends with the test.
func NewWorld(t testing.TB, env ...string) *World {
	w := &World{Network: fakenet.New(), Dir: t.TempDir()}
	t.Cleanup(w.Close)
	w.Database = Database{t, filepath.Join(w.Dir, "data", "skywatch.duckdb")}
	w.Env = slices.Concat(w.Network.Env(),
		[]string{"DB_PATH=" + w.Path, "BLOB_STORAGE_PATH=" + filepath.Join(w.Dir, "blobs")}, env)
	return w
}

// Write puts a file in the world's folder.
func (w *World) Write(name, content string) {
	w.T.Helper()
	WriteFile(w.T, filepath.Join(w.Dir, name), content)
}

// WriteFile writes a file and its folder.
func WriteFile(t testing.TB, path, content string) {
	t.Helper()
	Check(t, os.MkdirAll(filepath.Dir(path), 0o750))
	Check(t, os.WriteFile(path, []byte(content), 0o600))
}

// Settings loads the world's settings, with env on top.
func (w *World) Settings(env ...string) *config.Settings {
	w.T.Helper()
	// A binary finds the rule files in its working directory. A test in this process has to name them.
	var rules []string
	for setting, name := range map[string]string{"LISTS_FILE": "lists.json", "TRACKED_LABELS_FILE": "tracked-labels.json",
		"RULES_DIR": "rules"} {
		if _, err := os.Stat(filepath.Join(w.Dir, name)); err == nil {
			rules = append(rules, setting+"="+filepath.Join(w.Dir, name))
		}
	}
	settings, err := config.Load(config.Sources{Environ: slices.Concat(w.Env, rules, env)})
	Check(w.T, err)
	return settings
}

// Database makes assertions about a database file.
type Database struct {
	T    testing.TB
	Path string
}

// Rows returns a query's rows, with | between cells and NULL spelled out.
func (d Database) Rows(query string) []string {
	d.T.Helper()
	var rows []string
	Check(d.T, store.DB{Path: d.Path, LockWait: 10 * time.Second}.Read(d.T.Context(), func(tx *store.Tx) error {
		answer, err := tx.Query(query)
		if err != nil {
			return err
		}
		for row := range answer.Rows {
			cells := make([]string, len(row))
			for i, cell := range row {
				cells[i] = cell.String
				if !cell.Valid {
					cells[i] = "NULL"
				}
			}
			rows = append(rows, strings.Join(cells, "|"))
		}
		return answer.Err
	}))
	return rows
}

// Want fails the test unless the query returns exactly these rows.
func (d Database) Want(query string, want ...string) {
	d.T.Helper()
	if diff := cmp.Diff(want, d.Rows(query)); diff != "" {
		d.T.Errorf("%s\n(-want +got):\n%s", query, diff)
	}
}

// Captured is all that a capture holds, less the times of fetching, for comparing two databases.
func (d Database) Captured() []string {
	d.T.Helper()
	return d.Rows(`
		SELECT (uri, cid, val, neg, cts, exp, src, seq, signature)::VARCHAR FROM labels
		UNION ALL SELECT t::VARCHAR FROM (SELECT * EXCLUDE (fetched_at, revision) FROM posts) t
		UNION ALL SELECT t::VARCHAR FROM (SELECT * EXCLUDE (fetched_at, checked_at, raw, revision) FROM profiles) t
		UNION ALL SELECT t::VARCHAR FROM (SELECT * EXCLUDE (fetched_at, checked_at, raw, revision) FROM profile_versions) t
		UNION ALL SELECT t::VARCHAR FROM (SELECT * EXCLUDE (fetched_at, revision) FROM records) t
		UNION ALL SELECT t::VARCHAR FROM (SELECT * EXCLUDE (fetched_at, revision) FROM context_posts) t
		UNION ALL SELECT t::VARCHAR FROM (SELECT * EXCLUDE (queued_at, hashed_at, labeled_at, revision) FROM all_blobs) t
		UNION ALL SELECT (uri, state, reason, attempts)::VARCHAR FROM subjects
		UNION ALL SELECT cursor::VARCHAR FROM streams
		ORDER BY ALL`)
}

// Check ends the test on an error.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Equal fails the test if got is not want.
func Equal[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

// Contains fails the test unless text holds every part.
func Contains(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

// Files returns the content of every file under dir, by its path within it.
func Files(t testing.TB, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, path))
		files[path] = string(data)
		return err
	})
	if !errors.Is(err, fs.ErrNotExist) {
		Check(t, err)
	}
	return files
}

// Decode reads JSON.
func Decode[T any](t testing.TB, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return value
}
