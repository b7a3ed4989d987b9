package blob

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"skywatch/internal/draft"
)

// Locator reaches blobs by their storage_path, wherever the settings of the time put them. It is not safe for
// concurrent use.
type Locator struct {
	storage Storage
	buckets map[string]*Bucket
}

// Locator makes a Locator.
func (s Storage) Locator() *Locator { return &Locator{s, map[string]*Bucket{}} }

// locate returns a bucket and a key, or a nil bucket and a file's path.
func (l *Locator) locate(ctx context.Context, sha256, location string) (bucket *Bucket, name string, err error) {
	if rest, ok := strings.CutPrefix(location, "s3://"); ok {
		bucketName, key, _ := strings.Cut(rest, "/")
		if l.buckets[bucketName] == nil {
			l.buckets[bucketName], err = l.storage.OpenBucket(ctx, bucketName)
		}
		return l.buckets[bucketName], key, err
	}
	// The folder may have moved since, or its path be relative to another working directory.
	if key, err := Key(sha256); err == nil && strings.HasSuffix(filepath.ToSlash(location), key) {
		if _, err := os.Stat(location); err != nil {
			location = filepath.Join(l.storage.Folder, key)
		}
	}
	return nil, location, nil
}

// Delete removes a blob, and reports whether it was there.
func (l *Locator) Delete(ctx context.Context, sha256, location string) (wasFound bool, err error) {
	bucket, name, err := l.locate(ctx, sha256, location)
	switch {
	case err != nil:
		return false, err
	case bucket != nil: // which answers alike whether or not it had the object
		wasFound = bucket.has(ctx, name)
		return wasFound, bucket.Delete(ctx, name)
	}
	if err := draft.Sweep(filepath.Join(l.storage.Folder, partialFolder)); err != nil {
		return false, err
	}
	if err := os.Remove(name); !errors.Is(err, fs.ErrNotExist) {
		return true, err
	}
	// It is gone, unless we are looking in the wrong place.
	if _, err := os.Stat(l.storage.Folder); err != nil {
		return false, fmt.Errorf("correct BLOB_STORAGE_PATH, or create that folder if its files are gone: %w", err)
	}
	return false, nil
}

// Open reads a blob.
func (l *Locator) Open(ctx context.Context, sha256, location string) (io.ReadCloser, error) {
	bucket, name, err := l.locate(ctx, sha256, location)
	switch {
	case err != nil:
		return nil, err
	case bucket != nil:
		return bucket.Open(ctx, name)
	}
	return os.Open(name)
}
