package upkeep

import (
	"context"
	"errors"
	"fmt"

	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/store"
	"skywatch/store/blob"
)

// Sweep deletes stored blobs that no row names, and returns how many it deleted. What it cannot delete
// stays noted for the next run. It follows a commit that has taken over the journal.
func Sweep(ctx context.Context, settings *config.Settings, db store.DB, unused []model.StoredFile) (int, error) {
	if err := blob.JournalOf(settings).Clear(); err != nil || len(unused) == 0 {
		return 0, err
	}
	var failure error
	var deleted []model.StoredFile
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
