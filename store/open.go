package store

import (
	"context"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	_ "github.com/duckdb/duckdb-go/v2" // the driver

	"skywatch/internal/config"
	"skywatch/internal/draft"
)

// mostRowIDs is how many rows DuckDB will fetch by their IDs. For more, it reads the whole table.
const mostRowIDs = 12_000

// connect calls fn with the file open, within db.MemoryMB.
//
// DuckDB is started without a file, and attaches ours afterwards. While it starts, it cannot replay a log that adds a
// column with a default, as a killed upgrade of an earlier release may have left. And a name in SQL may have any
// letter.
func (db DB) connect(ctx context.Context, mode access, fn func(*Tx) error) error {
	if db.MemoryMB < smallMemoryMB {
		freeAtOnce()
	}
	spill, discard := db.spillFolder()
	defer discard()
	pool, err := sql.Open("duckdb",
		"?autoinstall_known_extensions=false&autoload_known_extensions=false"+limits(db.MemoryMB))
	if err != nil {
		return fmt.Errorf("start DuckDB: %w", err)
	}
	defer releaseMemory()
	defer pool.Close()
	conn, err := pool.Conn(ctx)
	if err != nil {
		return fmt.Errorf("start DuckDB: %w", err)
	}
	defer conn.Close()
	tx := &Tx{ctx: ctx, conn: conn, name: db.nameInSQL(), clock: db.Clock, memoryMB: db.MemoryMB}
	err = tx.exec(fmt.Sprintf("SET temp_directory = %s; SET dynamic_or_filter_threshold = %d",
		Literal(spill), mostRowIDs))
	if err != nil {
		return err
	}
	if err := db.attach(tx, mode); err != nil {
		return err
	}
	return fn(tx)
}

// spillFolder is for what does not fit in memory. It is "" if no folder can be written to.
func (db DB) spillFolder() (path string, discard func()) {
	for _, parent := range []string{db.Folder(), os.TempDir()} {
		if folder, err := draft.New(parent); err == nil {
			return folder.Path("spill"), folder.Discard
		}
	}
	return "", func() {}
}

// attach waits for other programs to let go of the file.
func (db DB) attach(tx *Tx, mode access) error {
	path := db.realPath()
	if strings.Contains(path, "?") { // it would put .wal before the ?, and so keep its log in another folder
		return config.Errorf("DuckDB cannot use a file whose full path has a ? in it, and %s was left as it is: "+
			"rename that folder or file", path)
	}
	wait, cancel := context.WithTimeout(tx.ctx, db.LockWait)
	defer cancel()
	for {
		err := tx.exec(fmt.Sprintf("ATTACH %s AS %s (%s); USE %[2]s; DETACH memory", Literal(path), tx.name, mode))
		switch {
		case err == nil:
			return nil
		case !strings.Contains(err.Error(), "Could not set lock"):
			return fmt.Errorf("open %s (left as it is; if it is corrupt, restore a backup): %w", db.fullPath(), err)
		}
		select {
		case <-wait.Done():
			return fmt.Errorf("%w: another process%s holds %s: close the notebook or shell that has it open, or raise LOCK_WAIT",
				ErrBusy, holder(err), db.Path)
		case <-time.After(100 * time.Millisecond):
		}
	}
}

// LetGo closes the file, so that a run can have it. Temporary tables stay.
func (tx *Tx) LetGo() error {
	return tx.exec("ATTACH ':memory:' AS memory; USE memory; DETACH " + tx.name)
}

// holder picks the program and process ID out of DuckDB's lock error.
func holder(err error) string {
	_, rest, _ := strings.Cut(err.Error(), "lock is held in ")
	if who, _, ok := strings.Cut(rest, ")"); ok {
		return ", " + who + "),"
	}
	return ""
}

// nameInSQL is what DuckDB's own shell would call the database, which a user's query may rely on.
func (db DB) nameInSQL() string {
	name, _, _ := strings.Cut(strings.TrimLeft(filepath.Base(db.realPath()), "."), ".")
	if slices.Contains([]string{"", "main", "memory", "system", "temp"}, strings.ToLower(name)) {
		name += "_db"
	}
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}

// realPath follows the links to the file, if there is one.
func (db DB) realPath() string {
	if target, err := filepath.EvalSymlinks(db.fullPath()); err == nil {
		return target
	}
	return db.fullPath()
}

// Folder is the one that holds the file.
func (db DB) Folder() string { return filepath.Dir(db.realPath()) }

// Literal quotes text for the places in SQL that take no parameter.
func Literal(text string) SQL { return SQL("'" + strings.ReplaceAll(text, "'", "''") + "'") }
