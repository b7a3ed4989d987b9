package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"syscall"

	"golang.org/x/sys/unix"

	"skywatch/internal/atomicfile"
	"skywatch/internal/draft"
)

// rewriteMemoryMB is the MemoryMB for copying whole tables.
const rewriteMemoryMB = 160

// Compact rewrites the database without its free pages, where erased content can linger. It takes the Lock itself.
func (db DB) Compact(ctx context.Context) error {
	unlock, err := db.lockExisting(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	return db.Within(rewriteMemoryMB).use(ctx, readWrite, func(tx *Tx) error {
		return db.replace(tx, func(next DB) error {
			const script = `ATTACH %s AS "the draft"; COPY FROM DATABASE %s TO "the draft"; CHECKPOINT "the draft"; DETACH "the draft"`
			return tx.exec(fmt.Sprintf(script, Literal(next.Path), tx.name))
		})
	})
}

// replace swaps the file that tx has open for the one that build makes. Until that moment the old file is whole, and
// stays open so that nobody can write to it.
func (db DB) replace(tx *Tx, build func(next DB) error) error {
	if err := tx.exec("CHECKPOINT"); err != nil { // or the old file's log would be replayed into the new one
		return err
	}
	old, err := os.Stat(db.Path)
	if err != nil {
		return err
	}
	return db.install(func(next DB) error {
		if err := build(next); err != nil {
			return err
		}
		owner := old.Sys().(*syscall.Stat_t)
		_ = os.Chown(next.Path, int(owner.Uid), int(owner.Gid)) // only root can, and root must not take the file over
		return os.Chmod(next.Path, old.Mode())
	})
}

// install has build make a database in a draft, and then moves it to db.Path.
func (db DB) install(build func(next DB) error) error {
	return db.inDraft(func(next DB) error {
		if err := build(next); err != nil {
			return err
		}
		if _, err := os.Stat(next.Path + ".wal"); !errors.Is(err, fs.ErrNotExist) {
			return errors.New("the new file was not written to its end: is the disk full?")
		}
		if err := errors.Join(atomicfile.Sync(next.Path), os.RemoveAll(db.realPath()+".wal")); err != nil {
			return err
		}
		return atomicfile.Rename(next.Path, db.realPath())
	})
}

// inDraft calls fn with a database that does not exist yet, and then deletes it. It is beside this one, and not in a
// temporary folder, which may be small or shared.
func (db DB) inDraft(fn func(DB) error) error {
	folder, err := draft.New(db.Folder())
	if err != nil {
		return err
	}
	defer folder.Discard()
	db.Path = folder.Path(filepath.Base(db.realPath()))
	return fn(db)
}

// requireDisk returns an error if the database's disk has less than that free.
func (db DB) requireDisk(bytes int64) error {
	var disk unix.Statfs_t
	if unix.Statfs(db.Folder(), &disk) != nil || disk.Blocks == 0 {
		return nil // it does not say, and a failed write harms nothing
	}
	if free := int64(disk.Bavail) * int64(disk.Bsize); free < bytes { //nolint:unconvert // the types differ by system
		return fmt.Errorf("it needs %s of free disk, and %s has %s: free some, and run the command again",
			megabytes(bytes), db.Folder(), megabytes(free))
	}
	return nil
}

func megabytes(bytes int64) string { return fmt.Sprintf("%.0f MB", float64(bytes)/1e6) }

// clearLeftovers deletes what killed commands have left beside the file, which may hold content that is to be erased.
// The caller holds the Lock and has the file open for writing, so nobody is using those that have no lock of their own.
func (db DB) clearLeftovers() {
	path := db.realPath()
	failure := draft.Sweep(db.Folder())
	dryRun := filepath.Join(filepath.Dir(db.Path), ".dry-run-"+filepath.Base(db.Path))
	for _, ofEarlierRelease := range []string{path + ".new", path + ".new.wal", path + ".new.tmp", path + ".tmp", dryRun} {
		failure = errors.Join(failure, os.RemoveAll(ofEarlierRelease))
	}
	if failure != nil {
		slog.Warn("a killed command has left files that cannot be deleted: delete them by hand", "error", failure)
	}
}
