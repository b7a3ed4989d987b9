// Package draft owns every file that is still being made, so that none outlives a killed command for long.
//
// A draft is a hidden folder that its maker keeps locked. The system drops that lock when the process dies, however it
// dies, so anyone can tell an abandoned draft from one that is in use.
package draft

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"golang.org/x/sys/unix"
)

// draftName also has what earlier releases called an unfinished export and an unfinished blob.
var draftName = regexp.MustCompile(`^\.(skywatch-(draft|export)-\d+|[0-9a-f]{64}\.\d+\.tmp)$`)

// Folder is a draft.
type Folder struct {
	lock *os.File // the folder itself
	note string   // a link to it, or ""
}

// New makes an empty draft in parent, and first clears the abandoned ones there as far as it can.
func New(parent string) (*Folder, error) {
	_ = Sweep(parent) // a command that erases calls Sweep itself, and reports this
	for {
		path, err := os.MkdirTemp(parent, ".skywatch-draft-")
		if err != nil {
			return nil, err
		}
		lock, err := os.Open(path)
		if errors.Is(err, fs.ErrNotExist) { // another process swept it before it was locked
			continue
		} else if err != nil {
			return nil, errors.Join(err, os.Remove(path))
		}
		_ = unix.Flock(int(lock.Fd()), unix.LOCK_EX) // where there are no locks, Sweep gets none either
		if _, err := os.Stat(path); err == nil {
			return &Folder{lock: lock}, nil
		}
		_ = lock.Close()
	}
}

// Path is where a file of that name goes in the draft.
func (f *Folder) Path(name string) string { return filepath.Join(f.lock.Name(), name) }

// NoteIn lets a Sweep of another folder find this draft too, if that folder can be written to.
func (f *Folder) NoteIn(dir string) {
	note := filepath.Join(dir, filepath.Base(f.lock.Name()))
	target, err := filepath.Abs(f.lock.Name())
	if err == nil && os.Symlink(target, note) == nil {
		f.note = note
	}
}

// Discard deletes the draft, with whatever is still in it. What it cannot delete is left to a later Sweep.
func (f *Folder) Discard() {
	if os.RemoveAll(f.lock.Name()) == nil && f.note != "" {
		_ = os.Remove(f.note)
	}
	_ = f.lock.Close()
}

// Sweep deletes the abandoned drafts that are in a folder, or noted in it.
func Sweep(dir string) (failure error) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if draftName.MatchString(entry.Name()) {
			failure = errors.Join(failure, removeIfAbandoned(filepath.Join(dir, entry.Name())))
		}
	}
	return failure
}

func removeIfAbandoned(path string) error {
	target, err := os.Readlink(path)
	if err != nil || !draftName.MatchString(filepath.Base(target)) {
		target = path
	}
	lock, err := os.Open(target)
	if err == nil {
		defer lock.Close()
		err = unix.Flock(int(lock.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil // it is in use, or another user's
	}
	for _, name := range []string{target, path} {
		if err := os.RemoveAll(name); err != nil {
			return fmt.Errorf("delete what a killed command left: %w", err)
		}
	}
	return nil
}
