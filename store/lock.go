package store

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// Lock keeps other runs out until unlock is called or the process ends. It does not wait.
func (db DB) Lock() (unlock func(), err error) {
	if err := os.MkdirAll(filepath.Dir(db.Path), 0o750); err != nil {
		return nil, fmt.Errorf("create the folder of DB_PATH: %w", err)
	}
	path := db.Path
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	lock := flock.New(path + ".lock")
	switch held, err := lock.TryLock(); {
	case err != nil:
		return nil, fmt.Errorf("lock the database (its folder must be writable): %w", err)
	case !held:
		return nil, fmt.Errorf("%w: another run is using %s; try again when it has ended", ErrBusy, db.Path)
	}
	return func() { _ = lock.Unlock() }, nil
}

// Edit is Write for a command that changes an existing database between runs. It takes the Lock itself.
func (db DB) Edit(ctx context.Context, fn func(*Tx) error) error {
	if err := db.checkHeader(); err != nil {
		return err
	}
	unlock, err := db.Lock()
	if err != nil {
		return err
	}
	defer unlock()
	if err := db.Migrate(ctx); err != nil {
		return err
	}
	return db.Write(ctx, fn)
}
