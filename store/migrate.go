package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"skywatch/internal/atomicfile"
	"skywatch/internal/config"
	scripts "skywatch/sql"
)

// Migrate creates the database or brings it up to date. A file that is not ours, or that a newer release wrote, is
// refused untouched. The caller holds the Lock.
func (db DB) Migrate(ctx context.Context) error {
	var version int
	err := db.use(ctx, readOnly, func(tx *Tx) (err error) {
		version, err = tx.version(db.Path)
		return err
	})
	if errors.Is(err, ErrMissing) {
		return db.create(ctx)
	}
	// Each has a transaction of its own, because DuckDB cannot alter a table whose rows the transaction has changed.
	for ; err == nil && version < len(scripts.Migrations()); version++ {
		err = db.Write(ctx, func(tx *Tx) error { return tx.migrate(version, version+1) })
	}
	return err
}

// MigrateAndWrite is Migrate and then Write, with one open fewer in the usual case of a current database.
func (db DB) MigrateAndWrite(ctx context.Context, fn func(*Tx) error) error {
	// Opening for writing leaves a file as it is, unless it has a log to replay.
	if _, err := os.Stat(db.Path + ".wal"); errors.Is(err, fs.ErrNotExist) {
		err := db.Write(ctx, func(tx *Tx) error {
			if tx.requireCurrent(db.Path) != nil {
				return errNotCurrent
			}
			return fn(tx)
		})
		if !errors.Is(err, errNotCurrent) && !errors.Is(err, ErrMissing) {
			return err
		}
	}
	if err := db.Migrate(ctx); err != nil {
		return err
	}
	return db.Write(ctx, fn)
}

var errNotCurrent = errors.New("the schema is not the current one")

// create builds the file under another name, so that a killed first run leaves no half-made database.
func (db DB) create(ctx context.Context) error {
	draft := db
	draft.Path += ".new"
	if err := removeAll(draft.Path, draft.Path+".wal", db.Path+".wal"); err != nil {
		return err
	}
	err := draft.connect(ctx, readWrite, func(tx *Tx) error {
		if err := tx.exec("BEGIN"); err != nil {
			return err
		}
		if err := tx.migrate(0, len(scripts.Migrations())); err != nil {
			return err
		}
		return tx.exec("COMMIT; CHECKPOINT")
	})
	if err != nil {
		return fmt.Errorf("create %s: %w", db.fullPath(), err)
	}
	return atomicfile.Rename(draft.Path, db.Path)
}

func removeAll(paths ...string) error {
	for _, path := range paths {
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

func (tx *Tx) migrate(from, to int) error {
	for i, script := range scripts.Migrations()[from:to] {
		version := from + i + 1
		if err := tx.exec(script); err != nil {
			return fmt.Errorf("migrate to version %d: %w", version, err)
		}
		if err := tx.exec("INSERT INTO schema_migrations VALUES (?, make_timestamp(epoch_us(now())))", version); err != nil {
			return err
		}
	}
	if to < len(scripts.Migrations()) {
		return nil
	}
	return tx.exec(scripts.Views())
}

// version returns the schema's version: zero for a database with no tables.
func (tx *Tx) version(path string) (int, error) {
	var version, tables int
	err := tx.conn.QueryRowContext(tx.ctx, "SELECT coalesce(max(version), 0) FROM schema_migrations").Scan(&version)
	if err == nil {
		if known := len(scripts.Migrations()); version > known {
			return 0, fmt.Errorf("%s was written by a newer skywatch (schema %d; this one knows %d), and was left as it is: upgrade skywatch", path, version, known)
		}
		return version, nil
	}
	var ours bool
	const census = "SELECT count(*), count(*) FILTER (table_name = 'schema_migrations') > 0 FROM duckdb_tables()"
	if censusErr := tx.conn.QueryRowContext(tx.ctx, census).Scan(&tables, &ours); censusErr != nil || ours {
		return 0, fmt.Errorf("read the version of %s: %w", path, err)
	}
	if tx.isTail() {
		return 0, config.Errorf("DB_PATH=%s is a skywatch-tail database, and was left as it is: set DB_PATH to a new file, then run `skywatch import %[1]s`", path)
	}
	if tables > 0 {
		return 0, fmt.Errorf("%s is not a skywatch database, and was left as it is: set DB_PATH to a new file", path)
	}
	return 0, nil
}

func (tx *Tx) requireCurrent(path string) error {
	version, err := tx.version(path)
	if err == nil && version < len(scripts.Migrations()) {
		return errNotCurrent
	}
	return err
}
