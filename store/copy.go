package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// WithCopy calls fn with a copy of the database, which need not exist yet, and then deletes the copy. It takes the Lock
// itself.
func (db DB) WithCopy(ctx context.Context, fn func(DB) error) error {
	unlock, err := db.Lock(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	if err := db.removeCopy(); err != nil {
		return err
	}
	if err := os.Mkdir(db.copyFolder(), 0o700); err != nil {
		return err
	}
	defer db.removeCopy() //nolint:errcheck // the next copy, forget or compact tries again, and reports it
	scratch := db
	scratch.Path = filepath.Join(db.copyFolder(), filepath.Base(db.Path))
	for _, suffix := range []string{"", ".wal"} {
		if err := copyIfExists(db.Path+suffix, scratch.Path+suffix); err != nil {
			return fmt.Errorf("copy the database for a dry run, which needs as much free space again: %w", err)
		}
	}
	return fn(scratch)
}

// copyFolder is beside the database, and not in a temporary folder, which may be small or shared. Its name keeps it out
// of a backup of the database's files.
func (db DB) copyFolder() string {
	return filepath.Join(filepath.Dir(db.Path), ".dry-run-"+filepath.Base(db.Path))
}

// removeCopy also clears away what a killed dry run left. The caller holds the Lock.
func (db DB) removeCopy() error { return os.RemoveAll(db.copyFolder()) }

func copyIfExists(from, to string) error {
	source, err := os.Open(from)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer source.Close()
	target, err := os.Create(to)
	if err != nil {
		return err
	}
	_, err = io.Copy(target, source)
	return errors.Join(err, target.Close())
}
