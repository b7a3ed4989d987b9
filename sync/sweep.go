package sync

import (
	"context"
	"errors"
	"fmt"

	"skywatch/internal/config"
	"skywatch/store"
	"skywatch/store/blob"
)

// sweep deletes the stored blobs that the commit left unused.
func (r *run) sweep() error {
	ctx, cancel := context.WithDeadline(r.ctx, r.actEnd)
	defer cancel()
	if _, err := deleteBlobs(ctx, r.settings, r.db, r.unused); err != nil && ctx.Err() == nil {
		r.Degrade(err)
	}
	return nil
}

// deleteBlobs returns how many it deleted. What it cannot delete stays noted for the next run.
func deleteBlobs(ctx context.Context, settings *config.Settings, db store.DB, unused []store.UnusedBlob) (int, error) {
	if len(unused) == 0 {
		return 0, nil
	}
	var failure error
	var deleted []store.UnusedBlob
	stores := blob.NewLocator(settings)
	for _, b := range unused {
		if failure = stores.Delete(ctx, b.SHA256, b.StoragePath); failure != nil {
			failure = fmt.Errorf("an erased blob could not be deleted from storage, and the next run tries again: %w", failure)
			break
		}
		deleted = append(deleted, b)
	}
	return len(deleted), errors.Join(failure, db.Write(context.WithoutCancel(ctx), func(tx *store.Tx) error { return tx.Swept(deleted) }))
}
