package sync

import (
	"cmp"
	"slices"

	"skywatch/fetch/service"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/internal/runner"
	"skywatch/store"
	"skywatch/sync/drain"
	"skywatch/sync/hydrate"
)

// round is one transaction's worth of work. Each step hands earlier steps' results to a stage, and keeps its result.
type round struct {
	*runner.Run
	options Options
	meter   *run.Meter

	outlook   store.Outlook
	backlog   drain.Backlog
	drained   drain.Drained
	verified  drain.Verified
	fetcher   *hydrate.Fetcher
	downloads []model.Download
}

func (r *round) load() error {
	return r.Open(func(tx *store.Tx) (err error) {
		if r.Settings.VerifySignatures {
			if r.backlog.Labels, err = tx.UncheckedLabels(runner.MaxQueueItems); err != nil {
				return err
			}
			r.backlog.HasMore = len(r.backlog.Labels) == runner.MaxQueueItems
		}
		if r.outlook, err = tx.Outlook(r.Due()); err != nil {
			return err
		}
		return r.Moderator.Load(tx)
	})
}

// drain takes at most a third of the time, so that a labeler that never goes quiet leaves the rest for hydration.
func (r *round) drain() (err error) {
	share := 1.0 / 3
	if r.options.NoHydrate {
		share = 1.0 / 2
	}
	ctx, cancel := r.Phase(share)
	defer cancel()
	streams := drain.Drain{
		Settings: r.Settings, Client: r.Client, Report: r.Report, Meter: r.meter, Known: r.Known, Cursor: r.options.Cursor,
		MaxLabels: r.Settings.MaxLabels, Estimate: r.options.Meter != nil && !r.options.estimated,
	}
	if r.options.UntilCaughtUp {
		streams.MaxLabels = min(streams.MaxLabels, labelsPerRound)
	}
	r.drained, err = streams.Read(ctx)
	return err
}

// verify first drops the labels that are already stored.
func (r *round) verify() error {
	labels := r.drained.Labels
	if slices.ContainsFunc(labels, func(l model.Label) bool { return !l.Cts.After(r.outlook.NewestCts) }) {
		err := r.DB.Read(r.Grace, func(tx *store.Tx) (err error) {
			labels, err = tx.SiftLabels(r.drained.Labels)
			return err
		})
		if err != nil {
			return err
		}
	}
	share := 1.0 / 3
	if r.options.NoHydrate {
		share = 1
	}
	ctx, cancel := r.Phase(share)
	defer cancel()
	verifier := drain.Verifier{Settings: r.Settings, Client: r.Client, Report: r.Report, Streams: r.drained.Streams}
	r.verified = verifier.Verify(ctx, labels, r.backlog)
	r.Summary.Labels, r.Summary.InvalidSignatures = len(r.verified.New), r.verified.Invalid
	r.meter.Queued.Add(int64(r.Summary.Labels))
	return nil
}

func (r *round) reading() runner.Reading {
	return runner.Reading{Streams: r.drained.Streams, Behind: r.drained.Behind, Unchecked: r.verified.Unchecked}
}

// due selects the work of this round.
func (r *round) due() store.Due {
	due := r.Due()
	due.DueBy, due.RetryFailed = cmp.Or(r.options.dueBy, due.DueBy), r.options.RetryFailed
	if r.options.RetryNow || r.options.RetryFailed {
		due.DueBy = due.DueBy.AddDate(1, 0, 0)
	}
	return due
}

func (r *round) hydrate() error {
	services := &service.Pool{Client: r.Client, Report: r.Report, Patience: r.Settings.Patience()}
	r.fetcher = &hydrate.Fetcher{Settings: r.Settings, Client: r.Client, Report: r.Report, Meter: r.meter, Services: services}
	if len(r.drained.Streams) > 0 {
		r.fetcher.Labeler = r.drained.Streams[0].Src
	}
	if r.options.NoHydrate || len(r.verified.New) == 0 && !r.outlook.HasSubjects && !r.options.RetryFailed {
		return nil
	}
	var due []model.QueuedSubject
	err := r.DB.Read(r.Grace, func(tx *store.Tx) (err error) {
		due, err = tx.DueSubjects(r.verified.New, r.due())
		return err
	})
	if err == nil {
		r.fetcher.FetchContent(r.Budget, due)
	}
	return err
}

func (r *round) readLists() error {
	ctx, cancel := r.Phase(0.5)
	defer cancel()
	r.Moderator.ReadLists(ctx)
	return nil
}

func (r *round) hash() error {
	refs := r.fetcher.Content.Blobs()
	if r.options.NoHydrate || len(refs) == 0 && !r.outlook.HasBlobs && !r.options.RetryFailed || r.HoldsDownloads(r.reading()) {
		return nil
	}
	var due []model.Download
	err := r.DB.Read(r.Grace, func(tx *store.Tx) (err error) {
		due, err = tx.DueDownloads(r.verified.New, refs, r.due())
		return err
	})
	if err != nil || len(due) == 0 {
		return err
	}
	ctx, cancel := r.Phase(1)
	defer cancel()
	r.downloads, err = r.fetcher.Download(ctx, due, r.Settings.HydrateBlobs)
	return err
}

func (r *round) commit() error {
	r.Summary.Counts = r.Summary.Plus(r.fetcher.Counts)
	labels := store.Labels{New: r.verified.New, Copies: r.verified.Copies, Verdicts: r.verified.Verdicts, Malformed: r.drained.Malformed}
	return r.DB.Write(r.Grace, func(tx *store.Tx) (err error) {
		if r.Summary.Malformed, err = tx.SaveLabels(labels); err != nil {
			return err
		}
		return run.InOrder(
			func() error { return r.releaseRetries(tx) },
			func() error { return tx.SaveContent(r.fetcher.Content) },
			func() error { return tx.SaveProgress(r.fetcher.Subjects, r.downloads) },
			func() error { return tx.SaveStreams(r.drained.Streams) },
			func() error { return r.Plan(tx, r.reading()) },
			func() error { return r.SaveRun(tx) },
		)
	})
}

func (r *round) releaseRetries(tx *store.Tx) error {
	if !r.options.RetryNow && !r.options.RetryFailed {
		return nil
	}
	return tx.Retry(r.options.RetryFailed)
}
