package sync

import (
	"slices"

	"skywatch/hydrate"
	"skywatch/internal/model"
	"skywatch/store"
)

// hydrate gives the pipeline the due work, and all the time that is left.
func (r *round) hydrate() error {
	hasQueue := r.outlook.HasSubjects || r.outlook.HasBlobs || r.outlook.LacksContext || r.mayRelease()
	isIdle := len(r.verified.New) == 0 && !hasQueue && !r.options.RetryFailed
	if r.options.NoHydrate || r.putsLabelsFirst() || isIdle {
		return nil
	}
	mayDownload := r.moderator.MayDownload(r.reading())
	pipeline := hydrate.Pipeline{
		Client: r.client, Report: r.job.Report, Meter: r.meter, Crashes: r.job.Crashes,
		Storage: r.job.Storage, Storing: r.job.Queue.Storing,
		Archive: r, WithBlobs: mayDownload, WithContext: r.job.Queue.WithContext,
	}
	if len(r.drained.Streams) > 0 {
		pipeline.Labeler = r.drained.Streams[0].Src
	}
	work, err := r.dueWork(mayDownload)
	if err != nil {
		return err
	}
	work.IsPartial = r.drained.Midway || max(len(work.Subjects), len(work.Downloads)) >= r.due().Limit
	ctx, cancel := r.job.Phase(1)
	defer cancel()
	if r.catchUp != nil {
		pipeline.Hurried = r.catchUp.isHurried
		if !r.reading().IsBehind() {
			r.meter.BeginContent()
		}
		stopWatching := r.catchUp.whenTurnIsWanted(cancel)
		defer func() { r.yielded = stopWatching() }()
	}
	r.fetched, err = pipeline.Run(ctx, work)
	r.job.Summary.Counts = r.job.Summary.Plus(r.fetched.Counts)
	return err
}

// putsLabelsFirst reports whether this round of a catch-up is in the midst of a backlog of labels. A stream that
// trickles without ever proving its end must not keep the content waiting for ever.
func (r *round) putsLabelsFirst() bool {
	const trickle = 1000
	isTrickle := r.job.Summary.Stopped == model.MaxDuration && len(r.drained.Labels) < trickle
	return r.catchUp != nil && r.drained.Midway && !isTrickle
}

// due selects the work of this round.
func (r *round) due() store.Due {
	due := r.job.Due()
	due.RetryFailed = r.options.RetryFailed
	if r.options.retries() {
		due.DueBy = due.DueBy.AddDate(1, 0, 0)
	}
	if !r.mayRelease() {
		due.Queued = store.AllButWithheld
	}
	return due
}

// mayRelease reports whether some withheld blob may no longer be covered.
func (r *round) mayRelease() bool {
	lifts := func(label model.Label) bool {
		return label.Neg && slices.Contains(r.job.Queue.NeverFetch, label.Val)
	}
	return r.guard.Withholds && (r.guard.HasChanged || slices.ContainsFunc(r.verified.New, lifts))
}

func (r *round) dueWork(withBlobs bool) (work hydrate.Work, err error) {
	err = r.job.Peek(func(tx *store.Tx) (err error) {
		if work.Subjects, work.Covered, err = tx.DueSubjects(r.verified.New, r.due()); err != nil {
			return err
		}
		if r.job.Queue.WithContext {
			if work.Context, err = tx.DueContext(r.verified.New, r.due().Limit, r.outlook.LacksContext); err != nil {
				return err
			}
		}
		if withBlobs && (r.outlook.HasBlobs || r.options.RetryFailed || r.mayRelease()) {
			if work.Downloads, err = tx.DueDownloads(r.verified.New, nil, r.due()); err != nil {
				return err
			}
			r.settled = r.mayRelease() && len(work.Downloads) == 0
		}
		if work.Accounts, err = tx.Accounts(work.DIDs()); err != nil || r.catchUp == nil {
			return err
		}
		backlog, err := tx.Backlog(r.due())
		r.meter.Subjects.Queued.Store(int64(backlog.Queued + len(r.verified.New)))
		r.meter.Blobs.Queued.Store(int64(backlog.QueuedBlobs))
		return err
	})
	return work, err
}

// Downloads learns which of these blobs are known or forbidden.
func (r *round) Downloads(refs []model.BlobRef) (downloads []model.Download, err error) {
	due := r.due()
	due.Queued = store.NoneQueued
	err = r.peek(func(tx *store.Tx) (err error) {
		downloads, err = tx.DueDownloads(r.verified.New, refs, due)
		return err
	})
	return downloads, err
}

// Context learns what the posts want as context.
func (r *round) Context(sources []model.ContextSource) (links []model.ContextLink, err error) {
	err = r.peek(func(tx *store.Tx) (err error) {
		links, err = tx.ContextOf(sources)
		return err
	})
	return links, err
}

// peek opens the database for a moment, for one stage of the pipeline at a time.
func (r *round) peek(read func(*store.Tx) error) error {
	r.peeking.Lock()
	defer r.peeking.Unlock()
	return r.job.Peek(read)
}
