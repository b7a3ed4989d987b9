package sync

import (
	"cmp"
	"context"
	"log/slog"
	"maps"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/hydrate"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/job"
	"skywatch/moderate"
	"skywatch/moderate/rules"
	"skywatch/store"
	"skywatch/sync/drain"
)

// maxLabelBytes is the most that one transaction takes.
const maxLabelBytes = 64 << 20

// manyLabels is how many make it worth collecting garbage more often.
const manyLabels = 60_000

// round is one transaction's worth of work. Each step hands earlier steps' results to a stage, and keeps its result.
type round struct {
	setup     Setup
	job       *job.Job
	client    *fetch.Client
	moderator *moderate.Moderator
	options   Options
	meter     *run.Meter
	catchUp   *catchUpState // nil in a run by itself

	outlook  store.Outlook
	guard    store.Guard
	checked  []syntax.DID // labelers whose definitions are fresh
	backlog  drain.Backlog
	drained  drain.Drained
	verified drain.Verified
	fetched  hydrate.Result

	definitions func() []store.LabelerCheck // waits a moment for them
	restoreGC   func()
	peeking     sync.Mutex
	settled     bool // it looked at the withheld blobs, and none was to be released
	yielded     bool // it cut hydration short, to give somebody a turn
}

func newRound(ctx context.Context, setup Setup, set *rules.Set, options Options, log *slog.Logger) (*round, error) {
	client := fetch.NewClient(setup.Network)
	terms := job.Terms{
		Command: "sync", Limits: client, Acts: setup.Moderation.Apply && set.Any(),
		EmptiesQueue: !options.NoHydrate, RetryFailed: options.RetryFailed,
	}
	switch {
	case options.UntilCaughtUp: // which has the lock
	case setup.Job.IsDryRun: // it waits, because a catch-up does not do its work for it
		terms.Lock, terms.IsRehearsal = setup.Job.DB.Lock, true
	default:
		terms.Lock = func(context.Context) (func(), error) { return setup.Job.DB.TryLock() }
	}
	j, err := job.Begin(ctx, setup.Job, terms, log)
	if err != nil {
		return nil, err
	}
	moderator := &moderate.Moderator{
		Options: setup.Moderation, Job: j, Client: client, Rules: set,
		ForcePrune: options.ForcePrune, RereadLists: options.RereadLists, RetryNow: options.retries(),
	}
	return &round{
		setup: setup, job: j, client: client, moderator: moderator, options: options,
		meter: cmp.Or(options.Meter, &run.Meter{}), definitions: func() []store.LabelerCheck { return nil },
		restoreGC: func() {},
	}, nil
}

func (r *round) load() error {
	return r.moderator.Open(func(tx *store.Tx) (err error) {
		if r.setup.Moderation.Verify {
			if r.backlog.Labels, err = tx.UncheckedLabels(job.MaxQueueItems); err != nil {
				return err
			}
			r.backlog.HasMore = len(r.backlog.Labels) == job.MaxQueueItems
			if r.backlog.Keys, err = tx.KeyChecks(); err != nil {
				return err
			}
		}
		if r.outlook, err = tx.Outlook(r.job.Due()); err != nil {
			return err
		}
		if r.guard, err = tx.Guard(r.job.Due()); err != nil {
			return err
		}
		if r.checked, err = tx.CheckedLabelers(); err != nil {
			return err
		}
		if r.catchUp != nil {
			// The file was free at the start. Whoever holds it from now on, such as an export, is having a turn.
			r.job.DB.LockWait = max(r.job.DB.LockWait, longestTurn)
			r.catchUp.lockWait = r.job.DB.LockWait
		}
		return nil
	})
}

// drain takes at most a third of the time, so that a labeler that never goes quiet leaves the rest for hydration.
func (r *round) drain() (err error) {
	share := 1.0 / 3
	if r.options.NoHydrate {
		share = 1.0 / 2
	}
	streams := &drain.Drain{
		Options: r.setup.Labels, Client: r.client, Report: r.job.Report, Meter: r.meter, Cursor: r.options.Cursor,
		Own: r.moderator.NamedLabeler(), MaxBytes: r.job.Crashes.Less(maxLabelBytes), Patient: r.options.retries(),
	}
	streams.MaxLabels = r.job.Crashes.Less(streams.MaxLabels)
	if r.catchUp != nil {
		streams.MaxLabels, streams.Kept = min(streams.MaxLabels, r.job.Crashes.Less(labelsPerRound)), &r.catchUp.connections
		streams.Patient = r.catchUp.isPatient
	}
	err = r.job.Read(streams, share)
	r.drained = streams.Drained
	// they are held until the commit, and by default the heap may grow to twice that
	if len(r.drained.Labels) > manyLabels {
		usual := debug.SetGCPercent(30)
		r.restoreGC = func() { debug.SetGCPercent(usual) }
	}
	r.job.Summary.Skipped = r.drained.Skipped.Count
	return err
}

// verify first drops the labels that are already stored.
func (r *round) verify() (err error) {
	labels := r.drained.Labels
	if slices.ContainsFunc(labels, func(l model.Label) bool { return !l.Cts.After(r.outlook.NewestCts) }) {
		err := r.job.Peek(func(tx *store.Tx) (err error) {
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
	ctx, cancel := r.job.Phase(share)
	defer cancel()
	verifier := drain.Verifier{
		Client: r.client, Report: r.job.Report, Streams: r.drained.Streams, Own: r.moderator.NamedLabeler(),
		IsOff: !r.setup.Moderation.Verify, Invalid: r.invalidLabels,
	}
	r.verified, err = verifier.Verify(ctx, labels, r.backlog)
	r.job.Summary.Labels, r.job.Summary.InvalidSignatures = len(r.verified.New), r.verified.Invalid
	r.meter.Subjects.Queued.Add(int64(r.job.Summary.Labels))
	return err
}

func (r *round) invalidLabels(check model.KeyCheck) (labels []model.Label, err error) {
	err = r.job.Peek(func(tx *store.Tx) (err error) {
		labels, err = tx.InvalidLabels(check, job.MaxQueueItems)
		return err
	})
	return labels, err
}

func (r *round) reading() moderate.Reading {
	values := map[string]bool{}
	for _, label := range r.verified.New {
		values[label.Val] = true
	}
	return moderate.Reading{
		Streams: r.drained.Streams, Unresolved: r.drained.Unresolved, Unchecked: r.verified.Unchecked,
		Values: slices.Sorted(maps.Keys(values)), Skipped: r.drained.Skipped.Values,
		IsAdvancing: r.drained.Midway || r.verified.Unfinished,
	}
}

func (r *round) commit() error {
	labels := store.Labels{
		New: r.verified.New, Copies: r.verified.Copies, Verdicts: r.verified.Verdicts, Keys: r.verified.Keys,
		Malformed: r.drained.Malformed,
	}
	labelers := r.definitions()
	return r.moderator.Commit(r.reading(), func(tx *store.Tx) (err error) {
		if r.job.Summary.Malformed, err = tx.SaveLabels(labels); err != nil {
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
		)
	})
}

// saveContext also tells a catch-up whether any is still lacking.
func (r *round) saveContext(tx *store.Tx) (err error) {
	if err = tx.SaveContext(r.fetched.Context); err == nil && r.catchUp != nil {
		r.outlook, err = tx.Outlook(r.job.Due())
	}
	return err
}

func (r *round) releaseRetries(tx *store.Tx) error {
	if !r.options.retries() {
		return nil
	}
	return tx.Retry(r.options.RetryFailed)
}
