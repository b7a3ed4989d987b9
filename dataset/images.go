package dataset

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"skywatch/internal/atomicfile"
	"skywatch/store"
	"skywatch/store/blob"
)

type storedImage struct{ SHA256, StoragePath, File string }

// copyImages runs once the database is let go of, because the images may be in S3.
func (e *export) copyImages(ctx context.Context, tx *store.Tx, parts []part, stores *blob.Locator) error {
	missing := map[string]bool{}
	for _, p := range parts {
		images, err := store.Select[storedImage](tx, "export/files", p)
		if err != nil {
			return err
		}
		for _, image := range images {
			if _, err := os.Stat(filepath.Join(e.dir, image.File)); err == nil {
				continue // an earlier part has it too
			}
			switch err := e.copyImage(ctx, stores, image); {
			case errors.Is(err, fs.ErrNotExist):
				missing[image.File] = true
			case err != nil:
				return err
			default:
				delete(missing, image.File)
				e.Result.Images++
			}
		}
	}
	if len(missing) > 0 {
		e.Warnings = append(e.Warnings,
			fmt.Sprintf("%d stored images are missing from storage, and from the export", len(missing)))
	} else if e.Result.Images == 0 {
		e.Warnings = append(e.Warnings, "none of these images is stored: set HYDRATE_BLOBS=true and sync first")
	}
	return nil
}

func (e *export) copyImage(ctx context.Context, stores *blob.Locator, image storedImage) error {
	src, err := stores.Open(ctx, image.SHA256, image.StoragePath)
	if err != nil {
		return err
	}
	path := filepath.Join(e.dir, image.File)
	if err = os.MkdirAll(filepath.Dir(path), 0o750); err == nil {
		err = atomicfile.Copy(path, e.dir, src, 0o640)
	}
	return errors.Join(err, src.Close(), ctx.Err())
}
