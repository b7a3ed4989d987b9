// Package sync is the run: what happens in which order, and within which budget.
package sync

import (
	"context"
	"log/slog"
	"time"

	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/moderate"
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

// Commands is the runs that the settings ask for, in the order of a schedule's turn.
func Commands(settings *config.Settings) (commands []string) {
	if len(settings.StreamURLs)+len(settings.Labelers) > 0 || settings.JetstreamURL == "" {
		commands = append(commands, "sync")
	}
	if settings.JetstreamURL != "" {
		commands = append(commands, "scan")
	}
	return commands
}

// Check reports what in the settings and rules would stop those runs before they began.
func Check(settings *config.Settings) (err error) {
	if Commands(settings)[0] == "sync" {
		_, err = prepareSync(settings)
	} else {
		_, err = prepareScan(settings)
	}
	return err
}

func prepareSync(settings *config.Settings) (*moderate.Rules, error) {
	if len(settings.StreamURLs)+len(settings.Labelers) == 0 {
		return nil, config.Errorf("no labeler is set: pass --labeler skywatch.blue, or set LABELER or WSS_URL")
	}
	return loadRules(settings)
}

func loadRules(settings *config.Settings) (*moderate.Rules, error) {
	rules, err := moderate.Load(settings)
	if err != nil {
		return nil, err
	}
	return rules, rules.CheckAccounts()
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
