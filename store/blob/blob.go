// Package blob keeps images and videos on disk or in S3, under their SHA-256.
package blob

import (
	"context"
	"fmt"
	"io"
	"regexp"

	"skywatch/internal/config"
)

// Store is a place for blobs. Its methods are safe for concurrent use.
type Store interface {
	// Put reads src to its end and returns where the bytes are, once they are durable. If src fails, that error is
	// returned and nothing is stored.
	Put(ctx context.Context, sha256 string, src io.Reader) (location string, err error)
}

// place is a Store that can tell whether it is sure to hold a blob.
type place interface {
	Store
	has(ctx context.Context, key string) bool
}

// Open returns the store that the settings name. It touches neither disk nor network.
func Open(ctx context.Context, settings *config.Settings) (Store, error) {
	if settings.BlobStorageType == "s3" {
		bucket, err := OpenBucket(ctx, settings, settings.S3Bucket)
		return journaled{bucket, settings}, err
	}
	return journaled{&folder{root: settings.BlobStoragePath}, settings}, nil
}

var digest = regexp.MustCompile(`^[0-9a-f]{64}$`)

// Key is a blob's path within a store. It shards by digest, because all CIDs begin alike, and has no extension, so
// that no file manager shows a preview.
func Key(sha256 string) (string, error) {
	if !digest.MatchString(sha256) {
		return "", fmt.Errorf("%q is not a SHA-256", sha256)
	}
	return sha256[:2] + "/" + sha256[2:4] + "/" + sha256, nil
}
