// Package blob keeps images and videos on disk or in S3, under their SHA-256.
package blob

import (
	"context"
	"fmt"
	"io"
	"regexp"
	"time"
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

// Storage says where blobs are kept.
type Storage struct {
	IsS3                     bool
	Folder                   string
	Bucket, Region, Endpoint string
	Patience                 time.Duration // with a silent server
	Journal                  Journal
}

// Open touches neither disk nor network.
func (s Storage) Open(ctx context.Context) (Store, error) {
	if s.IsS3 {
		bucket, err := s.OpenBucket(ctx, s.Bucket)
		return journaled{bucket, s}, err
	}
	return journaled{&folder{root: s.Folder}, s}, nil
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
