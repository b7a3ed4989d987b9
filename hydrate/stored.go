package hydrate

import (
	"crypto/sha256"
	"fmt"
	"io"

	"skywatch/fetch"
	"skywatch/internal/model"
)

// hashStored hashes a picture that an earlier run stored.
func (d *downloader) hashStored(in phase, image model.Download) (model.Download, error) {
	d.reading.Lock()
	defer d.reading.Unlock()
	if in.ctx.Err() != nil {
		return image, fetch.ErrNoTime
	}
	file, err := d.stored.Open(in.ctx, image.SHA256, image.StoredCopy)
	if err != nil {
		return image, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxImageBytes))
	if err != nil {
		return image, err
	}
	if fmt.Sprintf("%x", sha256.Sum256(data)) != image.SHA256 {
		return image, fetch.ErrCIDMismatch
	}
	image.StoragePath, image.Progress = image.StoredCopy, model.Progress{State: model.Captured}
	err = d.watched(in, func() error { return d.hash(data, &image) }, image.BlobCID)
	return image, err
}
