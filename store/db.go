// Package store keeps everything in one DuckDB file.
//
// DuckDB admits one writing process or several readers, so the file is open only for the length of a Read or Write
// call, and those never wait on the network.
package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"time"

	"skywatch/internal/config"
	"skywatch/internal/model"
)

var (
	// ErrBusy means that another process holds the database, or that another run is under way.
	ErrBusy = errors.New("busy")
	// ErrMissing means that no run has created the database yet.
	ErrMissing = errors.New("no database")
	// ErrStopped means that a signal cut the work short.
	ErrStopped = errors.New("stopped before the work was done: run the command again to finish it")
)

// DB names a database file.
type DB struct {
	Path     string
	LockWait time.Duration
	// MemoryMB is the memory that DuckDB should try to stay within; zero is a quarter of the machine's. Work that cannot
	// is done again with more, so a function passed to Read or Write may be called several times.
	MemoryMB int
	Clock    model.Clock
}

// Within is the same database with that MemoryMB.
func (db DB) Within(memoryMB int) DB {
	db.MemoryMB = memoryMB
	return db
}

// Read calls fn with the database open for reading. Staging rows is allowed. A file from an earlier release is
// upgraded first, which takes the Lock.
func (db DB) Read(ctx context.Context, fn func(*Tx) error) error {
	read := func(tx *Tx) error {
		if err := tx.requireCurrent(db.fullPath()); err != nil {
			return err
		}
		return fn(tx)
	}
	if err := db.use(ctx, readOnly, read); !errors.Is(err, errNotCurrent) {
		return err
	}
	unlock, err := db.Lock(ctx)
	if err != nil {
		return fmt.Errorf("%s is from an earlier release, and must be upgraded before it can be read: %w", db.fullPath(), err)
	}
	err = db.Migrate(ctx)
	unlock()
	if err != nil {
		return err
	}
	return db.use(ctx, readOnly, read)
}

// Write calls fn inside one transaction, which commits if fn returns nil. The caller holds the Lock and has called
// Migrate.
func (db DB) Write(ctx context.Context, fn func(*Tx) error) error {
	return db.Rehearse(ctx, func(tx *Tx) error {
		if err := fn(tx); err != nil {
			return err
		}
		tx.ctx = context.WithoutCancel(ctx) // a commit that is interrupted may stand all the same, and nobody would know
		// If only the checkpoint after it failed, the commit stands, and must not be made again.
		if err := tx.exec("COMMIT"); err != nil && !strings.Contains(err.Error(), "is durable") {
			return fmt.Errorf("commit to %s: %w", db.fullPath(), err)
		}
		return nil
	})
}

// Rehearse is Write, except that the transaction is never committed.
func (db DB) Rehearse(ctx context.Context, fn func(*Tx) error) error {
	return db.use(ctx, readWrite, func(tx *Tx) error {
		if err := tx.exec("BEGIN"); err != nil {
			return err
		}
		return fn(tx) // closing the connection rolls back
	})
}

func (db DB) fullPath() string { return config.Absolute(db.Path) }

type access string

const (
	readOnly  access = "READ_ONLY"
	readWrite access = "READ_WRITE"
)

func (db DB) use(ctx context.Context, mode access, fn func(*Tx) error) (err error) {
	if err := db.checkHeader(); err != nil {
		return err
	}
	for _, limit := range db.memoryLimits() {
		err = db.Within(limit).connect(ctx, mode, fn)
		if !outOfMemory(err) {
			break
		}
	}
	if err != nil && ctx.Err() != nil {
		return ErrStopped
	}
	return err
}

// checkHeader stops DuckDB from taking some other file for an empty database, or for one that needs an extension.
func (db DB) checkHeader() error {
	file, err := os.Open(db.Path)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w at %s: run `skywatch sync` first, or set DB_PATH", ErrMissing, db.fullPath())
	} else if err != nil {
		return fmt.Errorf("open database: %w", err)
	}
	defer file.Close()
	header := make([]byte, 12)
	if _, err := io.ReadFull(file, header); err != nil || !bytes.HasSuffix(header, []byte("DUCK")) {
		return fmt.Errorf("%s is corrupt or not a DuckDB database, and was left as it is: restore a backup, "+
			"or set DB_PATH to another file", db.fullPath())
	}
	return nil
}
