package blob

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"

	"skywatch/internal/atomicfile"
)

// partialFolder holds the drafts of blobs.
const partialFolder = ".partial"

type folder struct{ root string }

func (f *folder) Put(_ context.Context, sha256 string, src io.Reader) (string, error) {
	key, err := Key(sha256)
	if err != nil {
		return "", err
	}
	path, partial := filepath.Join(f.root, key), filepath.Join(f.root, partialFolder)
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
