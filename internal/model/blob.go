package model

import (
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"
)

// BlobRef is a record's or a profile's mention of a blob.
type BlobRef struct {
	URI      string // the record, or the DID for an avatar or banner
	DID      syntax.DID
	Kind     string // "avatar" or "banner"; empty in a record
	BlobCID  string
	SHA256   string // read from the CID; empty if that is no SHA-256 CID
	Mimetype string // as declared
	Size     int64  // as declared; zero if unknown
	Alt      string
	IsImage  bool // false for videos and captions, which are downloaded only to be stored
	// LabeledAt is the time of the owner's newest label, which orders the queue. It is zero if there is none.
	LabeledAt time.Time
}

// Hashes are an image's perceptual hashes, in lower-case hex.
type Hashes struct {
	Phash      string
	Ahash      string
	PDQ        string // empty for an image with a side under 5 pixels
	PDQQuality int
}

// Download is one account's copy of a blob, with all that is known of its bytes.
type Download struct {
	DID      syntax.DID
	BlobCID  string
	SHA256   string
	IsImage  bool
	Mimetype string
	Size     int64
	Hashes
	StoragePath string
	StoredCopy  string    // where the bytes are, even if they have yet to be hashed
	LabeledAt   time.Time // or when it was queued, if its owner has no label
	Progress
}

// StoredFile is where a blob's bytes are kept.
type StoredFile struct{ SHA256, StoragePath string }
