package sync

import (
	"cmp"
	"slices"
	"sync"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/hydrate"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/internal/runner"
	"skywatch/store"
	"skywatch/sync/drain"
)

// maxLabelBytes is the most that one transaction takes.
const maxLabelBytes = 64 << 20

// round is one transaction's worth of work. Each step hands earlier steps' results to a stage, and keeps its result.
type round struct {
	*runner.Run
	options Options
	meter   *run.Meter
	catchUp *catchUpState // nil in a run by itself

	outlook  store.Outlook
	guard    store.Guard
	checked  []syntax.DID // labelers whose definitions are fresh
	backlog  drain.Backlog
	drained  drain.Drained
	verified drain.Verified
	fetched  hydrate.Result

	definitions func() []store.LabelerCheck // waits a moment for them
	peeking     sync.Mutex
	settled     bool // it looked at the withheld blobs, and none was to be released
	yielded     bool // it cut hydration short, to give somebody a turn
}

func newRound(frame *runner.Run, options Options) *round {
	frame.EmptiesQueue, frame.RetryFailed = !options.NoHydrate, options.RetryFailed
	frame.IsRehearsal = frame.Settings.DryRun && !options.UntilCaughtUp
	frame.Moderator.ForcePrune, frame.Moderator.RereadLists = options.ForcePrune, options.RereadLists
	frame.Moderator.RetryNow = options.retries()
	none := func() []store.LabelerCheck { return nil }
	return &round{Run: frame, options: options, meter: cmp.Or(options.Meter, &run.Meter{}), definitions: none}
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
		if r.guard, err = tx.Guard(r.Due()); err != nil {
			return err
		}
		if r.checked, err = tx.CheckedLabelers(); err != nil {
			return err
		}
		if r.catchUp != nil {
			// The file was free at the start. Whoever holds it from now on, such as an export, is having a turn.
			r.DB.LockWait = max(r.DB.LockWait, longestTurn)
			r.Moderator.DB, r.catchUp.lockWait = r.DB, r.DB.LockWait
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
		MaxLabels: r.Crashes.Less(r.Settings.MaxLabels), MaxBytes: r.Crashes.Less(maxLabelBytes),
		Patient: r.options.retries(),
	}
	if r.catchUp != nil {
		streams.MaxLabels, streams.Kept = min(streams.MaxLabels, r.Crashes.Less(labelsPerRound)), &r.catchUp.connections
		streams.Patient = r.catchUp.isPatient
	}
	r.drained, err = streams.Read(ctx)
	r.Summary.Skipped = r.drained.Skipped.Count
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
	r.meter.Subjects.Queued.Add(int64(r.Summary.Labels))
	return nil
}

func (r *round) reading() runner.Reading {
	return runner.Reading{
		Streams: r.drained.Streams, Unresolved: r.drained.Unresolved, Unchecked: r.verified.Unchecked, Skipped: r.drained.Skipped.Values,
		IsAdvancing: r.drained.Midway || r.verified.Unfinished,
	}
}

func (r *round) readLists() error {
	ctx, cancel := r.Phase(0.25)
	defer cancel()
	r.Moderator.ReadLists(ctx)
	return nil
}

func (r *round) commit() error {
	labels := store.Labels{New: r.verified.New, Copies: r.verified.Copies, Verdicts: r.verified.Verdicts, Malformed: r.drained.Malformed}
	labelers := r.definitions()
	return r.Commit(r.reading(), func(tx *store.Tx) (err error) {
		if r.Summary.Malformed, err = tx.SaveLabels(labels); err != nil {
			return err
		}
		return run.InOrder(
			func() error { return r.releaseRetries(tx) },
			func() error { return tx.SaveContent(r.fetched.Content) },
			func() error { return tx.SaveProgress(r.fetched.Subjects, r.fetched.Downloads) },
			func() error { return tx.SaveGuard(r.guard, r.settled) },
			func() error { return r.saveContext(tx) },
			func() error { return tx.SaveAccounts(r.fetched.Accounts) },
			func() error { return tx.SaveLabelers(labelers) },
			func() error { return tx.SaveStreams(r.drained.Streams) },
		)
	})
}

// saveContext also tells a catch-up whether any is still lacking.
func (r *round) saveContext(tx *store.Tx) (err error) {
	if err = tx.SaveContext(r.fetched.Context); err == nil && r.catchUp != nil {
		r.outlook, err = tx.Outlook(r.Due())
	}
	return err
}

func (r *round) releaseRetries(tx *store.Tx) error {
	if !r.options.retries() {
		return nil
	}
	return tx.Retry(r.options.RetryFailed)
}
