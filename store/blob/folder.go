package blob

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"skywatch/internal/atomicfile"
)

const partialFolder = ".partial"

type folder struct {
	root  string
	sweep sync.Once
}

func (f *folder) Put(_ context.Context, sha256 string, src io.Reader) (string, error) {
	key, err := Key(sha256)
	if err != nil {
		return "", err
	}
	path, partial := filepath.Join(f.root, key), filepath.Join(f.root, partialFolder)
	f.sweep.Do(func() { removeStale(partial) })
	shard := filepath.Dir(path)
	if err := os.MkdirAll(partial, 0o750); err != nil {
		return "", err
	}
	if err := os.MkdirAll(shard, 0o750); err != nil {
		return "", err
	}
	if err := atomicfile.Copy(path, partial, src, 0o640); err != nil {
		return "", err
	}
	return path, errors.Join(atomicfile.Sync(filepath.Dir(shard)), atomicfile.Sync(f.root))
}

func (f *folder) has(_ context.Context, key string) bool {
	_, err := os.Stat(filepath.Join(f.root, key))
	return err == nil
}

// removeStale clears what killed runs left half written. Recent files may belong to a run on another database.
func removeStale(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > time.Minute {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}

// removePartial deletes what a killed run left of one blob.
func removePartial(root, sha256 string) (failure error) {
	dir := filepath.Join(root, partialFolder)
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), "."+sha256+".") {
			failure = errors.Join(failure, os.Remove(filepath.Join(dir, entry.Name())))
		}
	}
	return failure
}
