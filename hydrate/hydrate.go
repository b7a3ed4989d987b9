package hydrate

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/fetch/service"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/store/blob"
)

// MaxContentBytes is the most content that one transaction takes.
const MaxContentBytes = 32 << 20

// Archive is what the pipeline asks of the database about content that it has just fetched. Each method is called a
// few times, and never twice at once, but the two may overlap.
type Archive interface {
	// Downloads says which of the blobs need work, and what is known of them.
	Downloads([]model.BlobRef) ([]model.Download, error)
	// Context says what the posts want as context.
	Context([]model.ContextSource) ([]model.ContextLink, error)
}

// Pipeline says how to fetch.
type Pipeline struct {
	Client  *fetch.Client
	Report  *run.Report
	Meter   *run.Meter   // may be nil
	Crashes *run.Crashes // may be nil
	Labeler syntax.DID   // whose view of the network the AppView is asked for
	Storage blob.Storage
	Storing bool // otherwise no byte of a blob can reach a disk
	Hurried bool // it has less time than MAX_DURATION allows, so a slow download is not to blame

	Archive                Archive // needed only with one of these:
	WithBlobs, WithContext bool    // of the content that it fetches
}

// Work says what to fetch.
type Work struct {
	Subjects  []model.QueuedSubject // newest first
	Downloads []model.Download
	// the subjects that must be resolved before any download, whether or not they are among these
	Covered   []string
	Accounts  []model.Account     // what is remembered of their authors
	Context   []model.ContextLink // of posts that earlier runs captured
	IsPartial bool                // more labeled work waits, so the run must not go on for the sake of context
}

// spareTime is how long context may keep the commit waiting, once the other work is done.
func (w Work) spareTime() time.Duration {
	switch {
	case w.IsPartial:
		return 0
	case len(w.Subjects)+len(w.Downloads) > 0:
		return 5 * time.Second
	}
	return math.MaxInt64
}

// DIDs lists the authors, with repeats.
func (w Work) DIDs() (dids []syntax.DID) {
	for _, subject := range w.Subjects {
		dids = append(dids, subject.DID)
	}
	for _, download := range w.Downloads {
		dids = append(dids, download.DID)
	}
	return dids
}

// Result is what a commit should store. Work that is not in it stays queued as it was.
type Result struct {
	Content   model.Content
	Context   model.Context
	Subjects  []model.QueuedSubject
	Downloads []model.Download
	Accounts  []model.Account // what was learned
	Counts    model.Counts
}

// Run works until nothing is left or ctx ends. Its error is one of sifting, or that storage cannot be opened.
func (p Pipeline) Run(ctx context.Context, work Work) (Result, error) {
	if p.Meter == nil {
		p.Meter = &run.Meter{}
	}
	var storage blob.Store
	if p.Storing {
		var err error
		if storage, err = p.Storage.Open(ctx); err != nil {
			return Result{}, err
		}
	}
	ctx, abort := context.WithCancel(ctx)
	defer abort()
	authors := newAuthors(p, work.Accounts)
	content := newContentStage(p, authors, work.Subjects)
	blobs := newBlobStage(p, authors, abort)
	bystanders := newContextStage(p, content, work.Context)

	// No download begins before it is known which pictures the subjects under NEVER_FETCH_LABELS have.
	firstCtx, cancel := run.Part(ctx, 0.5)
	defer cancel()
	first := p.newPhase(firstCtx)
	content.fetch(first, func(t *task) bool { return t.Covered }, func([]model.BlobRef) {})
	first.Wait()

	rest := p.newPhase(ctx)
	found := blobs.found
	if left := content.unresolved(work.Covered); left > 0 {
		p.Report.Warn("downloads wait for %d subjects under NEVER_FETCH_LABELS, "+
			"because it is not yet known which pictures they have; "+
			"one whose server is down holds them for a day at most", left)
		found = func([]model.BlobRef) {}
	} else {
		blobs.begin(rest, storage, work.Downloads, content.fetched.Blobs())
	}
	views := content.fetch(rest, func(t *task) bool { return !t.Covered }, found)
	finishContext := bystanders.start(ctx, views)
	rest.Wait()
	finishContext(work.spareTime())

	result := Result{
		Content: content.fetched, Context: bystanders.outcome(), Downloads: blobs.done,
		Accounts: authors.learned(content.fetched),
	}
	result.Subjects, result.Counts = content.outcome()
	result.Counts = result.Counts.Plus(blobs.counts)
	result.Counts.ContextPosts = len(result.Context.Posts)
	return result, errors.Join(blobs.failure, bystanders.failure)
}

// phase is a stretch of time, and the servers that are at work in it.
type phase struct {
	*service.Pool
	ctx context.Context
}

func (p Pipeline) newPhase(ctx context.Context) phase {
	return phase{service.NewPool(ctx, p.Client, p.Report), ctx}
}

// Lookup is the directory's word on an account, or why there is none.
type Lookup struct {
	model.Account
	Err error // service.ErrLater if it was not asked
}

// LookUp asks the directory about accounts, in the order given.
func (p Pipeline) LookUp(ctx context.Context, dids []syntax.DID) []Lookup {
	authors, phase := newAuthors(p, nil), p.newPhase(ctx)
	lookups := make([]Lookup, len(dids))
	for i, did := range dids {
		a := authors.of(did)
		a.lookUp(phase, time.Time{}, func(_ *fetch.Repo, err error) { lookups[i] = Lookup{a.account(), err} })
	}
	phase.Wait()
	return lookups
}
