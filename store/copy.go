package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// IsCurrent reports whether the database exists, and needs no upgrade.
func (db DB) IsCurrent(ctx context.Context) (bool, error) {
	err := db.use(ctx, readOnly, func(tx *Tx) error { return tx.requireCurrent(db.fullPath()) })
	if errors.Is(err, errNotCurrent) || errors.Is(err, ErrMissing) {
		return false, nil
	}
	return err == nil, err
}

// WithCopy calls fn with a copy of the database, which need not exist yet, and then deletes the copy. It takes the Lock
// itself.
func (db DB) WithCopy(ctx context.Context, fn func(DB) error) error {
	unlock, err := db.Lock(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	return db.inDraft(func(scratch DB) error {
		for _, suffix := range []string{"", ".wal"} {
			source, err := os.Open(db.realPath() + suffix)
			if errors.Is(err, fs.ErrNotExist) {
				break
			} else if err != nil {
				return err
			}
			if err := errors.Join(copyFile(ctx, source, scratch.Path+suffix), source.Close()); err != nil {
				return fmt.Errorf("copy the database for a dry run, which needs as much free space again: %w", err)
			}
		}
		return fn(scratch)
	})
}

func copyFile(ctx context.Context, source *os.File, to string) error {
	target, err := os.Create(to)
	if err != nil {
		return err
	}
	for err == nil && ctx.Err() == nil {
		_, err = io.CopyN(target, source, 64<<20)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return errors.Join(err, ctx.Err(), target.Close())
}
