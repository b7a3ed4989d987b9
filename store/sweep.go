package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"skywatch/internal/model"
	"skywatch/store/blob"
)

// Swept is what became of the stored blobs that nothing uses any more.
type Swept struct {
	Files   int      `json:"files"`                   // that were deleted
	Missing []string `json:"missing_files,omitempty"` // where the others should have been
}

// Warning is "" if no file was missing.
func (s Swept) Warning() string {
	if len(s.Missing) == 0 {
		return ""
	}
	return fmt.Sprintf("%d stored files were not found, and so were not deleted. "+
		"If S3_ENDPOINT or BLOB_STORAGE_PATH has changed "+
		"since they were stored, delete them by hand in the old place: %s",
		len(s.Missing), strings.Join(s.Missing[:min(len(s.Missing), 100)], " "))
}

// Sweep deletes stored blobs that no row names. What it cannot delete stays noted for the next run. It follows a commit
// that has taken over the journal.
func (db DB) Sweep(ctx context.Context, storage blob.Storage, unused []model.StoredFile) (swept Swept, err error) {
	journal := storage.Journal
	begun, err := journal.Files() // which a killed run may never have finished
	if err := errors.Join(err, journal.Clear()); err != nil || len(unused) == 0 {
		return swept, err
	}
	var failure error
	var settled []model.StoredFile
	stores := storage.Locator()
	for _, file := range unused {
		wasFound, err := stores.Delete(ctx, file.SHA256, file.StoragePath)
		if err != nil {
			failure = fmt.Errorf("an erased blob could not be deleted from storage, and the next run tries again: %w", err)
			break
		}
		settled = append(settled, file)
		if wasFound {
			swept.Files++
		} else if !slices.Contains(begun, file) {
			swept.Missing = append(swept.Missing, file.StoragePath)
		}
	}
	return swept, errors.Join(failure, db.Write(context.WithoutCancel(ctx), Do("erase/swept", settled)))
}
