package hydrate

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"skywatch/fetch"
	"skywatch/fetch/service"
	"skywatch/hashing"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/internal/text"
	"skywatch/store/blob"
)

const (
	maxImageBytes = 16 << 20 // Bluesky's apps upload at most 2 MB
	// Images that are arriving or waiting for a core share two pools of memory. Each starts in the first, so a slow
	// host can hold only a small part of it, whatever lengths it announces.
	usualImageBytes = 2 << 20
	usualPoolBytes  = 64 << 20
	largeImages     = 2
	notAnImage      = "not_an_image"
)

// downloader takes one blob from the network to its hashes and, if asked to, to storage.
type downloader struct {
	*Fetcher
	pool         *hashing.Pool
	usual, large *semaphore.Weighted
	window       time.Duration // the time that downloads have
	storage      blob.Store    // nil unless storing: then no byte of a blob can reach a disk
	storageDown  atomic.Bool
}

func newDownloader(ctx context.Context, r *Fetcher, storing bool) (d *downloader, err error) {
	d = &downloader{Fetcher: r, pool: hashing.NewPool(), window: run.TimeLeft(ctx)}
	d.usual, d.large = semaphore.NewWeighted(usualPoolBytes), semaphore.NewWeighted(largeImages)
	if storing {
		d.storage, err = blob.Open(ctx, r.Settings)
	}
	return d, err
}

func (d *downloader) canStore() bool { return d.storage != nil && !d.storageDown.Load() }

// get returns the blob as Captured, or as it was with the error.
func (d *downloader) get(ctx context.Context, repo *fetch.Repo, before model.Download) (model.Download, error) {
	needsHash := before.IsImage && before.State != model.Captured
	if !needsHash && !d.canStore() {
		return before, service.ErrLater
	}
	after := before
	err := d.Services.PDS(repo).Call(ctx, func() error {
		body, err := repo.Blob(ctx, before)
		if err != nil {
			return err
		}
		defer body.Close()
		if after.IsImage {
			return d.takeImage(ctx, body, &after)
		}
		after.Progress = model.Progress{State: model.Captured, Reason: notAnImage}
		return d.store(ctx, body, body, &after)
	})
	if err != nil {
		return before, err
	}
	d.locked(func() {
		if needsHash && after.Phash != "" {
			d.Counts.Images++
		}
		if after.StoragePath != "" {
			d.Counts.Stored++
		}
	})
	return after, nil
}

func (d *downloader) takeImage(ctx context.Context, body *fetch.Blob, download *model.Download) error {
	room := int64(usualImageBytes)
	if body.Length >= 0 {
		room = min(body.Length, room)
	}
	if d.usual.Acquire(ctx, room) != nil {
		return fetch.ErrNoTime
	}
	defer d.usual.Release(room)
	image := bytes.NewBuffer(make([]byte, 0, min(max(body.Length, 0), room)+bytes.MinRead))
	if _, err := image.ReadFrom(io.LimitReader(body, usualImageBytes+1)); err != nil {
		return err
	}
	if body.Size > usualImageBytes {
		if d.large.Acquire(ctx, 1) != nil {
			return fetch.ErrNoTime
		}
		defer d.large.Release(1)
		if _, err := image.ReadFrom(io.LimitReader(body, maxImageBytes+1-body.Size)); err != nil {
			return err
		}
	}
	download.Progress = model.Progress{State: model.Captured}
	var rest io.Reader = http.NoBody
	if body.Size > maxImageBytes {
		download.Reason, download.Detail, rest = "too_large", fmt.Sprintf("over %d bytes", maxImageBytes), body
	} else {
		var err error
		download.Size, download.Mimetype = body.Size, http.DetectContentType(image.Bytes())
		download.Hashes, err = d.pool.Hash(ctx, image.Bytes())
		if unhashable, ok := errors.AsType[*hashing.Error](err); ok {
			download.Reason, download.Detail = unhashable.Reason, text.Excerpt(err.Error())
		} else if err != nil {
			return fetch.ErrNoTime
		}
	}
	// The hashes are worth keeping even if storage fails: a row without a path is stored by a later run.
	if err := d.store(ctx, body, io.MultiReader(image, rest), download); body.Err != nil {
		return err
	}
	// Only bytes that match the CID may settle it for every account.
	_, err := io.Copy(io.Discard, rest)
	return err
}

// store keeps what src, which reads from body, yields.
func (d *downloader) store(ctx context.Context, body *fetch.Blob, src io.Reader, download *model.Download) error {
	if !d.canStore() {
		return service.ErrLater
	}
	start := time.Now()
	location, err := d.storage.Put(ctx, download.SHA256, src)
	switch {
	case err == nil:
		download.StoragePath, download.Size = location, body.Size
		return nil
	case body.Err != nil && ctx.Err() == nil:
		return body.Err
	case body.Err != nil && !d.Report.Interrupted() && time.Since(start) > d.window/2:
		return service.ErrTooSlow
	case ctx.Err() != nil && (body.Err != nil || !download.IsImage || d.Report.Interrupted() || time.Since(start) < d.Settings.Patience()):
		return fetch.ErrNoTime
	}
	if !d.storageDown.Swap(true) {
		d.Report.Degrade(fmt.Errorf("blob storage is failing, and blobs stay queued for it: %w", err))
		d.Report.Stop(model.Down)
	}
	return service.ErrLater
}
