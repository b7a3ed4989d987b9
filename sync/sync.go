// Package sync is the run: what happens in which order, and within which budget.
package sync

import (
	"cmp"
	"context"
	"log/slog"
	"time"

	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/internal/runner"
	"skywatch/moderate/rules"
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
	Meter         *run.Meter // of a catch-up; may be nil
	// OutageLimit is how long a catch-up waits for a configured service; five minutes by default.
	OutageLimit time.Duration
}

func (o Options) retries() bool { return o.RetryNow || o.RetryFailed }

// Sync makes one run. When ctx ends, the run stops fetching and commits what it has. An error means that nothing was
// committed; trouble short of that is in the summary. A catch-up commits even as a dry run, so give that one a copy.
func Sync(ctx context.Context, settings *config.Settings, options Options, log *slog.Logger) (model.Run, error) {
	set, err := Prepare(settings, log)
	if err != nil {
		return model.Run{}, err
	}
	begin := func(duration time.Duration, options Options) *round {
		return newRound(runner.New(ctx, "sync", duration, settings, set, log), options)
	}
	if options.UntilCaughtUp {
		return catchUp(ctx, settings, options, begin)
	}
	db := store.DB{Path: settings.DBPath}
	lock := db.TryLock
	if settings.DryRun { // which a catch-up does not do for it
		lock = func() (func(), error) { return db.Lock(ctx) }
	}
	unlock, err := lock()
	if err != nil {
		return model.Run{}, err
	}
	defer unlock()
	r := begin(settings.MaxDuration, options)
	err = r.sync()
	return r.Summary, err
}

// Prepare reads the rules, and reports what in them or in the settings would stop a run before it began.
func Prepare(settings *config.Settings, log *slog.Logger) (*rules.Set, error) {
	if len(settings.StreamURLs)+len(settings.Labelers) == 0 {
		return nil, config.Errorf("no labeler is set: run `skywatch init`, pass --labeler skywatch.blue, or set LABELER or WSS_URL in %s",
			config.Absolute(cmp.Or(settings.EnvFile, ".env")))
	}
	return runner.LoadRules(settings, log)
}

// sync is a run from top to bottom. Nothing is written to the database before the commit.
func (r *round) sync() error {
	return r.Finish(run.InOrder(
		r.load,              // cursors and token buckets
		r.drain,             // new labels, from every stream
		r.askForDefinitions, // what they mean, once a day
		r.verify,            // the labels' signatures
		r.readLists,         // what the lists hold, if it is time to look
		r.hydrate,           // new and queued subjects, and their images
		r.commit,            // all of it, and the actions that follow from it, in one transaction
		r.Act,               // deliver those actions
		r.Sweep,             // delete stored blobs that erasure has left unused
	))
}
