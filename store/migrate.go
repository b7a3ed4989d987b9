package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"

	"skywatch/internal/config"
	scripts "skywatch/sql"
)

// longUpgradeBytes is the size of a file whose upgrade takes long enough to be worth a word.
const longUpgradeBytes = 50e6

var errNotCurrent = errors.New("the schema is not the current one")

// Migrate creates the database or brings it up to date, and clears what killed commands have left beside it. A file
// that is not ours, or that a newer release wrote, is refused untouched. The caller holds the Lock.
func (db DB) Migrate(ctx context.Context) error {
	return db.MigrateAndWrite(ctx, func(*Tx) error { return nil })
}

// MigrateAndWrite is Migrate and then Write, with one open fewer in the usual case of a current database.
func (db DB) MigrateAndWrite(ctx context.Context, fn func(*Tx) error) error {
	// Opening for writing leaves a file as it is, unless it has a log to replay.
	if _, err := os.Stat(db.realPath() + ".wal"); !errors.Is(err, fs.ErrNotExist) {
		if _, err := db.IsCurrent(ctx); err != nil {
			return err
		}
	}
	write := func(tx *Tx) error {
		if err := tx.requireCurrent(db.Path); err != nil {
			return err
		}
		db.clearLeftovers()
		return fn(tx)
	}
	err := db.Write(ctx, write)
	switch {
	case errors.Is(err, ErrMissing):
		err = db.create(ctx)
	case errors.Is(err, errNotCurrent):
		err = db.upgrade(ctx)
	default:
		return err
	}
	if err != nil {
		return err
	}
	return db.Write(ctx, write)
}

func (db DB) create(ctx context.Context) error {
	err := db.install(func(next DB) error {
		return next.connect(ctx, readWrite, func(tx *Tx) error {
			if err := tx.exec("BEGIN"); err != nil { // which is quicker, and works while the tables have no rows
				return err
			}
			if err := tx.migrate(0); err != nil {
				return err
			}
			return tx.exec("COMMIT; CHECKPOINT")
		})
	})
	if err != nil {
		return fmt.Errorf("create %s: %w", db.fullPath(), err)
	}
	return nil
}

// upgrade migrates a copy, which takes the file's place only once it is finished. So whatever a migration does, and
// wherever it is cut short, the database is either the old one or the new one.
func (db DB) upgrade(ctx context.Context) error {
	source, err := os.Open(db.Path)
	if err != nil {
		return err
	}
	defer source.Close() // and no sooner, because that would also drop DuckDB's lock on the file
	err = db.Within(rewriteMemoryMB).use(ctx, readWrite, func(old *Tx) error {
		version, err := old.version(db.Path)
		if err != nil {
			return err
		}
		db.clearLeftovers()
		if err := db.announceUpgrade(); err != nil {
			return err
		}
		return db.replace(old, func(next DB) error { return next.Within(old.memoryMB).migrateCopy(ctx, source, version) })
	})
	if err != nil {
		return fmt.Errorf("%s is from an earlier release and could not be upgraded, but is still whole: %w",
			db.fullPath(), err)
	}
	return nil
}

// announceUpgrade checks that the disk has room for the copy, and for a migration that copies its tables once more.
func (db DB) announceUpgrade() error {
	info, err := os.Stat(db.Path)
	if err != nil {
		return err
	}
	needed := 2*info.Size() + 10e6
	if err := db.requireDisk(needed); err != nil {
		return err
	}
	if info.Size() >= longUpgradeBytes {
		slog.Info(fmt.Sprintf("upgrading %s for this release, which may take some minutes and needs up to %s of free disk "+
			"meanwhile; "+
			"it is safe to stop", db.fullPath(), megabytes(needed)))
	}
	return nil
}

func (db DB) migrateCopy(ctx context.Context, source *os.File, version int) error {
	if _, err := source.Seek(0, 0); err != nil {
		return err
	}
	if err := copyFile(ctx, source, db.Path); err != nil {
		return err
	}
	return db.connect(ctx, readWrite, func(tx *Tx) error {
		if err := tx.migrate(version); err != nil {
			return err
		}
		return tx.exec("CHECKPOINT")
	})
}

func (tx *Tx) migrate(from int) error {
	for i, script := range scripts.Migrations()[from:] {
		version := from + i + 1
		if err := tx.exec(script); err != nil {
			return fmt.Errorf("migrate to version %d: %w", version, err)
		}
		if err := tx.exec("INSERT INTO schema_migrations VALUES (?, make_timestamp(epoch_us(now())))", version); err != nil {
			return err
		}
	}
	return tx.exec(scripts.Views())
}

// version returns the schema's version: zero for a database with no tables.
func (tx *Tx) version(path string) (int, error) {
	var version, tables int
	err := tx.conn.QueryRowContext(tx.ctx, "SELECT coalesce(max(version), 0) FROM schema_migrations").Scan(&version)
	if err == nil {
		if known := len(scripts.Migrations()); version > known {
			return 0, fmt.Errorf("%s was written by a newer skywatch (schema %d; this one knows %d), and was left as it is: "+
				"upgrade skywatch", path, version, known)
		}
		return version, nil
	}
	var ours bool
	const census = "SELECT count(*), count(*) FILTER (table_name = 'schema_migrations') > 0 FROM duckdb_tables()"
	if censusErr := tx.conn.QueryRowContext(tx.ctx, census).Scan(&tables, &ours); censusErr != nil || ours {
		return 0, fmt.Errorf("read the version of %s: %w", path, err)
	}
	if tx.isTail() {
		return 0, config.Errorf("DB_PATH=%s is a skywatch-tail database, and was left as it is: set DB_PATH to a new file, "+
			"then run `skywatch import %[1]s`", path)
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
