package store

import (
	"context"
	"fmt"
	"slices"

	"skywatch/internal/model"
)

// ReadTail calls fn with a skywatch-tail database open for reading.
func (db DB) ReadTail(ctx context.Context, fn func(*Tx) error) error {
	return db.use(ctx, readOnly, func(tx *Tx) error {
		if !tx.isTail() {
			return fmt.Errorf("%s is not a skywatch-tail database", db.fullPath())
		}
		return fn(tx)
	})
}

func (tx *Tx) isTail() bool {
	return tx.exec("SELECT created_at, display_name, cts FROM posts, profiles, labels LIMIT 0") == nil
}

// ImportContent stores the posts and profiles that the database lacks, and returns those.
func (tx *Tx) ImportContent(content model.Content) (model.Content, error) {
	subjects := content.Subjects()
	absent := map[string]bool{}
	if err := Each(tx, "tail/absent", subjects, func(s model.Subject) { absent[s.URI] = true }); err != nil {
		return content, err
	}
	content.Posts = slices.DeleteFunc(slices.Clone(content.Posts), func(p model.Post) bool { return !absent[p.URI] })
	content.Profiles = slices.DeleteFunc(slices.Clone(content.Profiles), func(p model.Profile) bool {
		return !absent[p.DID.String()]
	})
	subjects = slices.DeleteFunc(subjects, func(s model.Subject) bool { return !absent[s.URI] })
	if err := tx.Exec("tail/adopt", subjects); err != nil {
		return content, err
	}
	return content, tx.SaveContent(content)
}

// TailBlob is a blob as skywatch-tail recorded it.
type TailBlob struct {
	model.BlobRef
	Ahash, StoragePath string
}

// ImportBlobs gives the blobs of stored content their rows, hashes and paths.
func (tx *Tx) ImportBlobs(blobs []TailBlob) error {
	refs := make([]model.BlobRef, len(blobs))
	for i, blob := range blobs {
		refs[i] = blob.BlobRef
	}
	refs, err := Select[model.BlobRef](tx, "tail/unlisted", refs)
	if err != nil {
		return err
	}
	return tx.InOrder(Do("blobs/insert", refs), Do("tail/hashes", blobs))
}

// RankImported puts the imported blobs in their places in the queue.
func (tx *Tx) RankImported() error { return tx.Exec("tail/rank", nil) }
