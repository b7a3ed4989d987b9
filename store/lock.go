package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// Three files beside the database order those who write to it. Whoever holds runLock may write. A catch-up holds
// catchUpLock from start to end, and gives up runLock between its rounds. While there is one, everybody who wants
// runLock, the catch-up too, first takes queueLock, so that nobody can have two turns while another waits.
const (
	runLock     = ".lock"
	catchUpLock = ".catchup.lock"
	queueLock   = ".queue.lock"

	lockPoll    = 50 * time.Millisecond
	longestWait = 10 * time.Minute // for a turn: a round, and another run that was ahead
)

func (db DB) lockFile(suffix string) *flock.Flock { return flock.New(db.realPath() + suffix) }

// isHeld reports whether somebody holds a lock. It makes no file.
func isHeld(lock *flock.Flock) bool {
	if _, err := os.Stat(lock.Path()); err != nil {
		return false
	}
	free, err := lock.TryRLock()
	_ = lock.Unlock()
	return err == nil && !free
}

func (db DB) lockError(err error) error {
	if err == nil || errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) {
		return fmt.Errorf("%w: another run is using %s; try again when it has ended", ErrBusy, db.fullPath())
	}
	return fmt.Errorf("lock the database (its folder must be writable): %w", err)
}

// TryLock keeps other runs out until unlock is called or the process ends. It does not wait.
func (db DB) TryLock() (unlock func(), err error) {
	if err := os.MkdirAll(filepath.Dir(db.Path), 0o750); err != nil {
		return nil, fmt.Errorf("create the folder of DB_PATH: %w", err)
	}
	if isHeld(db.lockFile(catchUpLock)) {
		return nil, db.lockError(nil)
	}
	lock := db.lockFile(runLock)
	if held, err := lock.TryLock(); !held {
		return nil, db.lockError(err)
	}
	return func() { _ = lock.Unlock() }, nil
}

// Lock is TryLock, except that it waits for a turn between the rounds of a catch-up.
func (db DB) Lock(ctx context.Context) (unlock func(), err error) {
	if !isHeld(db.lockFile(catchUpLock)) {
		return db.TryLock()
	}
	ctx, cancel := context.WithTimeout(ctx, longestWait)
	defer cancel()
	return db.awaitTurn(ctx)
}

func (db DB) awaitTurn(ctx context.Context) (unlock func(), err error) {
	queue, lock := db.lockFile(queueLock), db.lockFile(runLock)
	if held, err := queue.TryLockContext(ctx, lockPoll); !held {
		return nil, db.lockError(err)
	}
	defer func() { _ = queue.Unlock() }()
	if held, err := lock.TryLockContext(ctx, lockPoll); !held {
		return nil, db.lockError(err)
	}
	return func() { _ = lock.Unlock() }, nil
}

// Turns is the lock of a catch-up, which lets others in between its rounds.
type Turns struct {
	db      DB
	catchUp *flock.Flock
	unlock  func()
}

// TakeTurns is TryLock for a catch-up.
func (db DB) TakeTurns(ctx context.Context) (*Turns, error) {
	unlock, err := db.TryLock()
	if err != nil {
		return nil, err
	}
	turns := &Turns{db, db.lockFile(catchUpLock), unlock}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second) // isHeld holds it for a moment
	defer cancel()
	if held, err := turns.catchUp.TryLockContext(ctx, lockPoll); !held {
		unlock()
		return nil, db.lockError(err)
	}
	return turns, nil
}

// Wanted reports whether somebody is waiting for a turn.
func (t *Turns) Wanted() bool { return isHeld(t.db.lockFile(queueLock)) }

// Yield lets go for at least the pause, and until whoever was waiting has finished. After an error the lock is not
// held.
func (t *Turns) Yield(ctx context.Context, pause time.Duration) error {
	t.unlock()
	select {
	case <-ctx.Done():
	case <-time.After(pause):
	}
	unlock, err := t.db.awaitTurn(ctx)
	if err == nil {
		t.unlock = unlock
	}
	return err
}

// Unlock ends the catch-up's claim.
func (t *Turns) Unlock() {
	_ = t.catchUp.Unlock()
	t.unlock()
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
	if unlock, err = db.Lock(ctx); err != nil {
		return nil, err
	}
	if err := db.Migrate(ctx); err != nil {
		unlock()
		return nil, err
	}
	return unlock, nil
}
