// Package sync is the run: what happens in which order, and within which budget.
package sync

import (
	"context"
	"log/slog"
	"time"

	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/store"
)

// Options are the choices of one run, beyond the settings.
type Options struct {
	Cursor      *int64 // replay every stream from here
	NoHydrate   bool
	RetryNow    bool
	RetryFailed bool
	ForcePrune  bool
	RereadLists bool
	// UntilCaughtUp repeats the run, a transaction at a time, until the streams and the due queue are empty.
	UntilCaughtUp bool
	Meter         *Meter // kept up to date, if not nil

	dueBy     time.Time // of a catch-up: when it began
	estimated bool      // the meter knows the backlog
}

// Sync makes one run. When ctx ends, the run stops fetching and commits what it has. An error means that nothing was
// committed; trouble short of that is in the summary.
func Sync(ctx context.Context, settings *config.Settings, options Options, log *slog.Logger) (model.Run, error) {
	rules, err := prepareSync(settings)
	if err != nil {
		return model.Run{}, err
	}
	unlock, err := store.DB{Path: settings.DBPath}.Lock()
	if err != nil {
		return model.Run{}, err
	}
	defer unlock()
	round := func(options Options) (*run, error) {
		r := newRun(ctx, "sync", settings, rules, options, log)
		return r, r.finish(r.sync())
	}
	if options.UntilCaughtUp {
		return catchUp(ctx, options, round)
	}
	r, err := round(options)
	return r.summary, err
}

// sync is a run from top to bottom. Nothing is written to the database before the commit.
func (r *run) sync() error {
	return inOrder(
		r.load,      // cursors and token buckets
		r.drain,     // new labels, from every stream
		r.verify,    // their signatures
		r.hydrate,   // their subjects, and those still queued
		r.readLists, // what the lists hold, if it is time to look
		r.hash,      // the subjects' images
		r.commit,    // all of it, and the actions that follow from it, in one transaction
		r.act,       // deliver those actions
		r.sweep,     // delete stored blobs that erasure has left unused
	)
}

func inOrder(steps ...func() error) error {
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) load() error {
	return r.open(func(tx *store.Tx) (err error) {
		if r.outlook, err = tx.Outlook(r.dueNow()); err != nil {
			return err
		}
		return r.moderator.Load(tx)
	})
}

func (r *run) commit() error {
	return r.db.Write(r.grace, func(tx *store.Tx) (err error) {
		if r.summary.Malformed, err = tx.SaveLabels(r.labels); err != nil {
			return err
		}
		return inOrder(
			func() error { return r.releaseRetries(tx) },
			func() error { return tx.SaveContent(r.content) },
			func() error { return tx.SaveProgress(r.subjects, r.downloads) },
			func() error { return tx.SaveStreams(r.streams) },
			func() error { return r.plan(tx) },
			func() error { return r.saveRun(tx) },
		)
	})
}

func (r *run) releaseRetries(tx *store.Tx) error {
	if !r.options.RetryNow && !r.options.RetryFailed {
		return nil
	}
	return tx.Retry(r.options.RetryFailed)
}
