package store_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"skywatch/internal/model"
	"skywatch/sql"
	"skywatch/store"
	kit "skywatch/testkit"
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
			err := db.MigrateAndWrite(t.Context(), func(*store.Tx) error { return nil })
			if err == nil {
				t.Fatal("accepted")
			}
			kit.Contains(t, err.Error(), want)
			kit.Equal(t, "file is unchanged", file.Bytes() == before, true)
		})
	}
}

func TestEveryOlderSchemaUpgrades(t *testing.T) {
	for version := 1; version < len(sql.Migrations()); version++ {
		t.Run(strconv.Itoa(version), func(t *testing.T) {
			db, file := newDatabase(t)
			file.Exec(strings.Join(sql.Migrations()[:version], "\n") + fmt.Sprintf(`
				INSERT INTO schema_migrations VALUES (%d, '2026-01-01');
				INSERT INTO posts (uri, did, text) VALUES ('uri', 'did', 'kept')`, version))
			kit.Check(t, db.Read(t.Context(), func(*store.Tx) error { return nil })) // which upgrades it
			kit.Check(t, db.Migrate(t.Context()))
			file.Want("SELECT text, sampled, labels FROM labeled_posts", "kept|false|[]")
		})
	}
}

func TestACommitThatHasBegunIsNotInterrupted(t *testing.T) {
	db, file := newDatabase(t)
	file.Create()
	ctx, cancel := context.WithCancel(t.Context())
	kit.Check(t, db.Write(ctx, func(tx *store.Tx) error {
		defer cancel()
		return tx.SaveStreams(model.LabelStream, []model.Stream{{URL: "ws://labeler.test", Cursor: 7}})
	}))
	file.Want("SELECT cursor FROM streams", "7")
}

func TestAWriteThatFailsHalfwayLeavesNothing(t *testing.T) {
	db, file := newDatabase(t)
	file.Create()
	err := db.Write(t.Context(), func(tx *store.Tx) error {
		kit.Check(t, tx.SaveStreams(model.LabelStream, []model.Stream{{URL: "ws://labeler.test", Cursor: 7}}))
		return os.ErrClosed
	})
	kit.Contains(t, fmt.Sprint(err), os.ErrClosed.Error())
	file.Want("SELECT cursor FROM streams")
}
