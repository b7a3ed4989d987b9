package dataset

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"skywatch/internal/atomicfile"
	"skywatch/internal/config"
	"skywatch/internal/draft"
)

// destination is where an export goes. Files are put together in a local folder first. last names the one whose
// presence tells a reader that the rest are there.
type destination interface {
	// entries names what it holds, at any depth, though not inside a folder that no export has. A folder's name ends
	// in /, and that of a link or other special file in @.
	entries(ctx context.Context) ([]string, error)
	// read returns fs.ErrNotExist for a missing file.
	read(ctx context.Context, name string) ([]byte, error)
	// replace makes it hold the files in dir and no others.
	replace(ctx context.Context, dir, last string) error
	// add puts the files in dir beside those that it holds.
	add(ctx context.Context, dir, last string) error
}

// stageFor calls fn with the destination and a folder's name in a draft, which it discards afterwards.
func stageFor(ctx context.Context, from Archive, where string, fn func(destination, string) error) error {
	var to destination
	parent := os.TempDir()
	if strings.HasPrefix(where, "s3://") {
		prefix, err := openS3Prefix(ctx, from.Storage, where)
		if err != nil {
			return err
		}
		to = prefix
	} else {
		if strings.Contains(where, "://") {
			return config.Errorf("%s: use a folder or s3://bucket/prefix", where)
		}
		dir, err := filepath.Abs(where)
		if err != nil {
			return err
		}
		to, parent = folder(dir), filepath.Dir(dir) // on the same disk, so that a rename can finish the job
		if err := os.MkdirAll(parent, 0o750); err != nil {
			return err
		}
	}
	scratch, err := draft.New(parent)
	if err != nil {
		return fmt.Errorf("an export is put together beside its destination, so name a new folder inside a writable one: %w",
			err)
	}
	defer scratch.Discard()
	scratch.NoteIn(from.DB.Folder()) // so that any later command clears it, if this one is killed
	return fn(to, scratch.Path("new"))
}

// filesIn lists a folder's files with last at the end.
func filesIn(dir, last string) (names []string, err error) {
	err = fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && name != last {
			names = append(names, name)
		}
		return err
	})
	return append(names, last), err
}

type folder string

func (f folder) entries(context.Context) (names []string, err error) {
	err = fs.WalkDir(os.DirFS(string(f)), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case name == "." && errors.Is(err, fs.ErrNotExist):
			return nil
		case name == "." || err != nil:
			return err
		case entry.IsDir():
			name += "/"
		case !entry.Type().IsRegular():
			name += "@"
		}
		names = append(names, name)
		if entry.IsDir() && !isExported(name) {
			return fs.SkipDir
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("list %s: %w", f, err)
	}
	return names, nil
}

func (f folder) read(_ context.Context, name string) ([]byte, error) {
	return os.ReadFile(filepath.Join(string(f), name))
}

func (f folder) replace(_ context.Context, dir, last string) error {
	names, err := filesIn(dir, last)
	for i := 0; i < len(names) && err == nil; i++ {
		err = atomicfile.Sync(filepath.Join(dir, names[i]))
	}
	if err != nil {
		return err
	}
	return atomicfile.ReplaceFolder(dir, string(f))
}

func (f folder) add(_ context.Context, dir, last string) error {
	names, err := filesIn(dir, last)
	for i := 0; i < len(names) && err == nil; i++ {
		from, to := filepath.Join(dir, names[i]), filepath.Join(string(f), names[i])
		if err = errors.Join(atomicfile.Sync(from), os.MkdirAll(filepath.Dir(to), 0o750)); err == nil {
			err = atomicfile.Rename(from, to)
		}
	}
	return err
}
