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

// Edit is Write for a command that changes an existing database between runs. It takes the Lock itself, and holds it
// for the steps that follow the commit too.
func (db DB) Edit(ctx context.Context, fn func(*Tx) error, then ...func() error) error {
	unlock, err := db.lockExisting(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	err = db.Write(ctx, fn)
	for i := 0; i < len(then) && err == nil; i++ {
		err = then[i]()
	}
	return err
}

func (db DB) lockExisting(ctx context.Context) (unlock func(), err error) {
	if err := db.checkHeader(); err != nil {
		return nil, err
	}
	if unlock, err = db.Lock(); err != nil {
		return nil, err
	}
	if err := db.Migrate(ctx); err != nil {
		unlock()
		return nil, err
	}
	return unlock, nil
}
