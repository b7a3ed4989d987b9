package store

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/duckdb/duckdb-go/v2"

	"skywatch/internal/config"
)

func (db DB) waitForFile(ctx context.Context, mode access) (*duckdb.Connector, error) {
	path, err := realPath(db.Path)
	if err != nil {
		return nil, err
	}
	if strings.Contains(path, "?") { // it would put .wal before the ?, and so keep its log in another folder
		return nil, config.Errorf("DuckDB cannot use a file whose full path has a ? in it, and %s was left as it is: rename that folder or file", path)
	}
	options := url.Values{"access_mode": {string(mode)}, "autoinstall_known_extensions": {"false"}, "autoload_known_extensions": {"false"}}
	if db.MemoryMB > 0 {
		options.Set("memory_limit", fmt.Sprintf("%dMB", db.MemoryMB))
	}
	wait, cancel := context.WithTimeout(ctx, db.LockWait)
	defer cancel()
	for {
		connector, err := connectTo(path, options)
		switch {
		case err == nil:
			return connector, nil
		case !strings.Contains(err.Error(), "Could not set lock"):
			return nil, fmt.Errorf("open %s (left as it is; if it is corrupt, restore a backup): %w", db.fullPath(), err)
		}
		select {
		case <-wait.Done():
			return nil, fmt.Errorf("%w: another process%s holds %s: close the notebook or shell that has it open, or raise LOCK_WAIT",
				ErrBusy, holder(err), db.Path)
		case <-time.After(100 * time.Millisecond):
		}
	}
}

// holder picks the program and process ID out of DuckDB's lock error.
func holder(err error) string {
	_, rest, _ := strings.Cut(err.Error(), "lock is held in ")
	if who, _, ok := strings.Cut(rest, ")"); ok {
		return ", " + who + "),"
	}
	return ""
}

// realPath follows the links in a path whose file need not exist, as DuckDB does.
func realPath(path string) (string, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target, nil
	}
	dir, err := filepath.EvalSymlinks(filepath.Dir(path))
	return filepath.Join(dir, filepath.Base(path)), err
}

// connectTo opens a file whatever its path. The driver reads the path as part of a URL but never unescapes it, so one
// that would not survive that is given as a link, which DuckDB follows at once.
func connectTo(path string, options url.Values) (*duckdb.Connector, error) {
	if parsed, err := url.Parse(path); err == nil && parsed.Path == path && !strings.Contains(path, "#") {
		return duckdb.NewConnector(path+"?"+options.Encode(), nil)
	}
	dir, err := os.MkdirTemp("", "skywatch-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	link := filepath.Join(dir, "link")
	target, alias := path, link
	if _, err := os.Stat(path); err != nil { // a link to a file that is yet to be made leads nowhere
		target, alias = filepath.Dir(path), filepath.Join(link, filepath.Base(path))
	}
	if err := os.Symlink(target, link); err != nil {
		return nil, err
	}
	options.Set("temp_directory", path+".tmp")
	return duckdb.NewConnector(alias+"?"+options.Encode(), nil)
}
