package hydrate

import (
	"errors"
	"sync"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/fetch/service"
	"skywatch/internal/model"
	"skywatch/store/blob"
)

// siftRest is how many times as long as one question to the archive took the next waits. It leaves the cores to the
// hashing, and the database to others, however large that is.
const siftRest = 4

// blobStage decides which blobs to download, and fetches each CID once, from the first account that has it.
type blobStage struct {
	Pipeline
	authors    *authors
	abort      func()
	in         phase
	downloader *downloader
	forbidden  map[string]bool // by SHA-256

	// Only the goroutine that is sifting has these.
	siftAt  time.Time // the earliest for its next call
	failure error

	mu       sync.Mutex
	unsifted []model.BlobRef
	sifting  bool
	wanted   map[blobKey]*wantedBlob
	done     []model.Download
	counts   model.Counts
}

// blobKey keeps a picture apart from the same bytes declared as a video, which are not hashed.
type blobKey struct {
	cid     string
	isImage bool
}

type wantedBlob struct {
	holders map[syntax.DID]bool
	spares  []model.Download // other accounts' copies, should this one fail
	taken   bool             // a copy is being fetched, or has been
}

func newBlobStage(p Pipeline, authors *authors, abort func()) *blobStage {
	return &blobStage{
		Pipeline: p, authors: authors, abort: abort, forbidden: map[string]bool{}, wanted: map[blobKey]*wantedBlob{},
	}
}

// begin starts on the queued blobs. covered is the blobs of subjects under NEVER_FETCH_LABELS that the database does
// not know yet.
func (b *blobStage) begin(in phase, storage blob.Store, queued []model.Download, covered []model.BlobRef) {
	b.in, b.downloader = in, newDownloader(in.ctx, b.Pipeline, storage)
	for _, ref := range covered {
		b.forbidden[ref.SHA256] = true
	}
	for _, blob := range queued {
		b.offer(blob)
	}
	b.found(covered)
}

// found takes the blobs of content that has just been fetched.
func (b *blobStage) found(refs []model.BlobRef) {
	if !b.WithBlobs || len(refs) == 0 {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.unsifted = append(b.unsifted, refs...)
	if !b.sifting {
		b.sifting = true
		b.in.Go(b.sift)
	}
}

// sift asks about all that has been found since it last did, until there is nothing new.
func (b *blobStage) sift() {
	for b.keepsSifting() && fetch.Sleep(b.in.ctx, time.Until(b.siftAt)) {
		b.mu.Lock()
		refs := b.unsifted
		b.unsifted = nil
		b.mu.Unlock()
		start := time.Now()
		due, err := b.Archive.Downloads(refs)
		if err != nil {
			b.failure = err
			b.abort()
			return
		}
		b.siftAt = time.Now().Add(min(siftRest*time.Since(start), 5*time.Second))
		b.Meter.Blobs.Queued.Add(int64(len(due)))
		b.Meter.Found.Add(int64(len(due)))
		for _, blob := range due {
			b.offer(blob)
		}
	}
}

func (b *blobStage) keepsSifting() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.sifting = len(b.unsifted) > 0
	return b.sifting
}

// offer settles a blob that needs no download, and starts on one that does.
func (b *blobStage) offer(blob model.Download) {
	switch {
	case blob.State == model.Withheld, b.forbidden[blob.SHA256]:
		blob.Progress = model.Progress{State: model.Withheld, Reason: "never_fetch"}
	case b.Storing && blob.StoragePath == "", blob.IsImage && blob.State != model.Captured:
		if !b.setsAside(blob.BlobCID) {
			b.obtain(blob)
			return
		}
		blob.Progress = setback(blob.Progress, errCrashed, b.Report.Now())
	case blob.State != model.Captured:
		blob.Progress = model.Progress{State: model.Captured, Reason: notAnImage}
	}
	b.settle(blob, model.Counts{})
}

func (b *blobStage) settle(blob model.Download, counts model.Counts) {
	b.Meter.Blobs.Settle()
	b.mu.Lock()
	defer b.mu.Unlock()
	b.done, b.counts = append(b.done, blob), b.counts.Plus(counts)
}

// obtain takes a picture from storage if it is there, because its author may have deleted it since.
func (b *blobStage) obtain(blob model.Download) {
	if blob.StoredCopy == "" || !blob.IsImage {
		b.want(blob)
		return
	}
	b.in.Go(func() {
		if hashed, err := b.downloader.hashStored(b.in, blob); err == nil {
			b.settle(hashed, hashCounts(hashed))
		} else {
			b.want(blob)
		}
	})
}

func (b *blobStage) want(blob model.Download) {
	b.mu.Lock()
	key := blobKey{blob.BlobCID, blob.IsImage}
	if b.wanted[key] == nil {
		b.wanted[key] = &wantedBlob{holders: map[syntax.DID]bool{}}
	}
	w := b.wanted[key]
	if !w.holders[blob.DID] {
		w.holders[blob.DID], w.spares = true, append(w.spares, blob)
	}
	b.mu.Unlock()
	b.tryNext(w)
}

// tryNext starts on the next copy of a blob, unless one is taken.
func (b *blobStage) tryNext(w *wantedBlob) {
	b.mu.Lock()
	if w.taken || len(w.spares) == 0 {
		b.mu.Unlock()
		return
	}
	before := w.spares[0]
	w.spares, w.taken = w.spares[1:], true
	b.mu.Unlock()

	transfer := &transfer{downloader: b.downloader, before: before}
	request := func(repo *fetch.Repo) error {
		return b.watched(b.in, func() error { return transfer.run(repo) }, before.BlobCID)
	}
	b.authors.of(before.DID).visit(b.in,
		errand{rank: before.LabeledAt, turn: transfer.awaitTurn, request: request, done: func(err error) {
			if err == nil {
				b.settle(transfer.after, transfer.counts())
				return
			}
			if !errors.Is(err, service.ErrLater) {
				before.Progress = setback(before.Progress, b.excuse(err), b.Report.Now())
				b.settle(before, model.Counts{})
			}
			b.mu.Lock()
			w.taken = false
			b.mu.Unlock()
			b.tryNext(w)
		}})
}

// excuse makes a download that only lacked the usual time wait as it would for its host, which uses no attempt.
func (b *blobStage) excuse(err error) error {
	if b.Hurried && errors.Is(err, service.ErrTooSlow) {
		return service.OutageError{Err: errors.New("the download does not finish within one round of a catch-up")}
	}
	return err
}
