// Package sync is the run: what happens in which order, and within which budget.
package sync

import (
	"cmp"
	"context"
	"log/slog"
	"time"

	"skywatch/fetch"
	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/job"
	"skywatch/moderate"
	"skywatch/moderate/rules"
	"skywatch/sync/drain"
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

// Setup is all that a sync takes from the settings.
type Setup struct {
	Job        job.Options
	Network    fetch.Options
	Moderation moderate.Options
	Labels     drain.Options
}

// Sync makes one run. When ctx ends, the run stops fetching and commits what it has. An error means that nothing was
// committed; trouble short of that is in the summary. A catch-up commits even as a dry run, so give that one a copy.
func Sync(ctx context.Context, setup Setup, options Options, log *slog.Logger) (model.Run, error) {
	set, err := Prepare(setup, log)
	if err != nil {
		return model.Run{}, err
	}
	if options.UntilCaughtUp {
		return catchUp(ctx, setup, set, options, log)
	}
	r, err := newRound(ctx, setup, set, options, log)
	if err != nil {
		return model.Run{}, err
	}
	return r.sync()
}

// Prepare reads the rules, and reports what in them or in the settings would stop a run before it began.
func Prepare(setup Setup, log *slog.Logger) (*rules.Set, error) {
	if setup.Labels.Count() == 0 {
		return nil, config.Errorf("no labeler is set: run `skywatch init`, pass --labeler skywatch.blue, "+
			"or set LABELER or WSS_URL in %s",
			config.Absolute(cmp.Or(setup.Moderation.Files.EnvFile, ".env")))
	}
	return setup.Moderation.LoadRules(log)
}

// sync is a run from top to bottom. Nothing is written to the database before the commit.
func (r *round) sync() (model.Run, error) {
	defer r.client.Close()
	defer func() { r.restoreGC() }()
	return r.job.Finish(run.InOrder(
		r.load,                // cursors and token buckets
		r.drain,               // new labels, from every stream
		r.askForDefinitions,   // what they mean, once a day
		r.verify,              // the labels' signatures
		r.moderator.ReadLists, // what the lists hold, if it is time to look
		r.hydrate,             // new and queued subjects, and their images
		r.commit,              // all of it, and the actions that follow from it, in one transaction
		r.moderator.Act,       // deliver those actions
	))
}
