package store_test

import (
	"os"
	"path/filepath"
	"testing"

	kit "skywatch/internal/testkit"
	"skywatch/store"
)

func newDatabase(t *testing.T) (store.DB, kit.Database) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "test db.duckdb")
	return store.DB{Path: path}, kit.Database{T: t, Path: path}
}

func TestPublicColumnsKeepTheirNamesAndOrder(t *testing.T) {
	db, file := newDatabase(t)
	kit.Check(t, db.Migrate(t.Context()))
	for table, want := range map[string]string{
		"labels":        "id uri cid val neg cts exp src ",
		"posts":         "uri did text facets embeds langs tags createdAt is_reply ",
		"profiles":      "did handle displayName description ",
		"blobs":         "post_uri blob_cid sha256 phash storage_path mimetype ",
		"profile_blobs": "did kind blob_cid ",
		"records":       "uri cid record ",
		"subjects":      "uri state reason ",
		"active_labels": "src uri val cts exp ",
	} {
		got := file.Rows("SELECT string_agg(column_name || ' ', '') FROM (DESCRIBE " + table + ")")[0]
		kit.Equal(t, table, got[:len(want)], want)
	}
}

func TestForeignFilesAreRefusedUntouched(t *testing.T) {
	for want, prepare := range map[string]func(store.DB, kit.Database){
		"newer skywatch": func(db store.DB, file kit.Database) {
			kit.Check(file.T, db.Migrate(file.T.Context()))
			file.Exec("INSERT INTO schema_migrations VALUES (9999, '2030-01-01')")
		},
		"not a skywatch database": func(_ store.DB, file kit.Database) { file.Exec("CREATE TABLE recipes (name TEXT)") },
		"not a DuckDB database": func(db store.DB, file kit.Database) {
			kit.Check(file.T, os.WriteFile(db.Path, []byte("SQLite format 3\x00"), 0o600))
		},
		"corrupt": func(db store.DB, file kit.Database) {
			kit.Check(file.T, db.Migrate(file.T.Context()))
			kit.Check(file.T, os.Truncate(db.Path, 20_000))
		},
	} {
		t.Run(want, func(t *testing.T) {
			db, file := newDatabase(t)
			prepare(db, file)
			before := file.Bytes()
			err := db.Migrate(t.Context())
			if err == nil {
				t.Fatal("accepted")
			}
			kit.Contains(t, err.Error(), want)
			kit.Equal(t, "file is unchanged", file.Bytes() == before, true)
		})
	}
}
