package hydrate

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"runtime"
	"sync"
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

const (
	// placesPerCore bounds the images that are arriving or waiting for a core, so that no more are downloaded than will
	// be hashed. A download that is slower than slowDownload gives its place to another.
	placesPerCore = 12
	slowDownload  = 2 * time.Second
	// hashGrace is how long after the phase's end the images that have arrived may still be hashed.
	hashGrace = 1500 * time.Millisecond
)

// downloader takes blobs from the network to their hashes and, if asked to, to storage.
type downloader struct {
	Pipeline
	ctx          context.Context
	hashCtx      context.Context
	places       turnstile
	pool         *hashing.Pool
	usual, large *semaphore.Weighted
	window       time.Duration // the time that downloads have
	storage      blob.Store    // nil unless storing
	storageDown  atomic.Bool
	reading      sync.Mutex // guards stored, and keeps one stored picture in memory at a time
	stored       *blob.Locator
}

func newDownloader(ctx context.Context, p Pipeline, storage blob.Store) *downloader {
	hashCtx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	context.AfterFunc(ctx, func() { time.AfterFunc(hashGrace, cancel) })
	return &downloader{
		Pipeline: p, ctx: ctx, hashCtx: hashCtx, window: run.TimeLeft(ctx), storage: storage, stored: p.Storage.Locator(),
		places: turnstile{free: placesPerCore * runtime.GOMAXPROCS(0)}, pool: hashing.NewPool(),
		usual: semaphore.NewWeighted(usualPoolBytes), large: semaphore.NewWeighted(largeImages),
	}
}

func (d *downloader) canStore() bool { return d.storage != nil && !d.storageDown.Load() }

// transfer is one account's copy of a blob on its way.
type transfer struct {
	*downloader
	before, after model.Download // after is set once run has succeeded
	slow          *time.Timer    // gives up its place
}

func (t *transfer) needsHash() bool { return t.before.IsImage && t.before.State != model.Captured }

func (t *transfer) awaitTurn() (done func()) {
	leave := t.places.enter(t.before.LabeledAt)
	t.slow = time.AfterFunc(slowDownload, leave)
	return func() {
		t.slow.Stop()
		leave()
	}
}

func (t *transfer) run(repo *fetch.Repo) error {
	if !t.needsHash() && !t.canStore() {
		return service.ErrLater
	}
	body, err := repo.Blob(t.ctx, t.before)
	if err != nil {
		return err
	}
	defer body.Close()
	t.after = t.before
	if t.after.IsImage {
		return t.takeImage(body)
	}
	t.after.Progress = model.Progress{State: model.Captured, Reason: notAnImage}
	return t.store(t.ctx, body, body, &t.after)
}

func (t *transfer) counts() (counts model.Counts) {
	if t.needsHash() {
		counts = hashCounts(t.after)
	}
	if t.after.StoragePath != "" {
		counts.Stored++
	}
	return counts
}

func hashCounts(image model.Download) model.Counts {
	if image.Phash == "" {
		return model.Counts{Unhashed: 1}
	}
	return model.Counts{Images: 1}
}

// hash gives a download the hashes of its bytes, or the reason why it has none.
func (d *downloader) hash(image []byte, download *model.Download) (err error) {
	download.Size, download.Mimetype = int64(len(image)), http.DetectContentType(image)
	download.Hashes, err = d.pool.Hash(d.hashCtx, image)
	if unhashable, ok := errors.AsType[*hashing.Error](err); ok {
		download.Reason, download.Detail = unhashable.Reason, text.Excerpt(err.Error())
	} else if err != nil {
		return fetch.ErrNoTime
	}
	return nil
}

func (t *transfer) takeImage(body *fetch.Blob) error {
	ctx, download := t.ctx, &t.after
	room := int64(usualImageBytes)
	if body.Length >= 0 {
		room = min(body.Length, room)
	}
	if t.usual.Acquire(ctx, room) != nil {
		return fetch.ErrNoTime
	}
	defer t.usual.Release(room)
	image := bytes.NewBuffer(make([]byte, 0, min(max(body.Length, 0), room)+bytes.MinRead))
	if _, err := image.ReadFrom(io.LimitReader(body, usualImageBytes+1)); err != nil {
		return err
	}
	if body.Size > usualImageBytes {
		if t.large.Acquire(ctx, 1) != nil {
			return fetch.ErrNoTime
		}
		defer t.large.Release(1)
		if _, err := image.ReadFrom(io.LimitReader(body, maxImageBytes+1-body.Size)); err != nil {
			return err
		}
	}
	download.Progress = model.Progress{State: model.Captured}
	var rest io.Reader = http.NoBody
	if body.Size > maxImageBytes {
		download.Reason, download.Detail, rest = "too_large", fmt.Sprintf("over %d bytes", maxImageBytes), body
	} else {
		t.slow.Stop() // it has arrived, and keeps its place until it is hashed
		if err := t.hash(image.Bytes(), download); err != nil {
			return err
		}
	}
	// The hashes are worth keeping even if storage fails: a row without a path is stored by a later run.
	if err := t.store(ctx, body, io.MultiReader(image, rest), download); body.Err != nil {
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
	case ctx.Err() != nil &&
		(body.Err != nil || !download.IsImage || d.Report.Interrupted() || time.Since(start) < d.Client.Patience):
		return fetch.ErrNoTime
	}
	if !d.storageDown.Swap(true) {
		d.Report.Outage("blob storage", fmt.Errorf("blob storage is failing, and blobs stay queued for it: %w", err))
	}
	return service.ErrLater
}
