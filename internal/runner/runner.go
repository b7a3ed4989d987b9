// Package runner is the frame that sync and scan share. Settings and rules go in; it opens the database, plans and
// delivers actions around the caller's commit, and records how the run ended.
package runner

import (
	"context"
	"log/slog"
	"time"

	"skywatch/fetch"
	"skywatch/hydrate"
	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/moderate"
	"skywatch/moderate/rules"
	"skywatch/monitor"
	"skywatch/store"
)

// MaxQueueItems bounds each kind of queued work that one transaction takes. What is over it stays queued.
const MaxQueueItems = 10_000

// Run is one run, from Open to Finish.
type Run struct {
	run.Budget
	*run.Report
	Settings  *config.Settings
	DB        store.DB
	Moderator *moderate.Moderator
	// EmptiesQueue marks a run that is not caught up while queued work is due.
	EmptiesQueue bool
	// RetryFailed marks a run that takes on work which was given up or set aside.
	RetryFailed bool
	// IsRehearsal marks a run that saves nothing. Its commits wait for Act, which makes them in one transaction and rolls
	// that back.
	IsRehearsal bool

	// Open sets these.
	Client  *fetch.Client
	Known   model.Streams // as stored
	Crashes *run.Crashes

	// Undelivered is the errors of delivering actions.
	Undelivered []string

	reading  Reading          // at the last Commit
	untold   moderate.Planned // what the steps of a sweep have come to so far
	unsaved  []func(*store.Tx) error
	bindings []model.Binding
	outbox   *moderate.Outbox // nil if nothing is to be sent
	unused   []model.StoredFile
	snapshot monitor.Snapshot
}

// LoadRules reads the rules, and checks that the settings can serve them.
func LoadRules(settings *config.Settings, log *slog.Logger) (*rules.Set, error) {
	set, err := rules.Load(settings)
	if err != nil {
		return nil, err
	}
	if set.HasFiles() || settings.ApplyActions {
		log.Info(set.Loaded())
	}
	return set, set.CheckAccounts()
}

// New starts a run's clock. When ctx ends, the run stops fetching and commits what it has.
func New(ctx context.Context, command string, duration time.Duration, settings *config.Settings, set *rules.Set, log *slog.Logger) *Run {
	own := *settings // Open binds its handles
	settings = &own
	r := &Run{
		Budget: run.NewBudget(ctx, duration, settings.ApplyActions && set.Any()),
		Report: run.NewReport(ctx, command, log), Settings: settings,
		DB: store.For(settings).Within(store.RunMemoryMB),
	}
	r.Moderator = &moderate.Moderator{Rules: set, Settings: settings, DB: r.DB, Reporter: r.Report}
	for _, warning := range set.Warnings {
		r.Warn("%s", warning)
	}
	return r
}

// Open reads what every run needs, and then what more does. It opens the database for writing although it only reads:
// if a notebook would block the commit, better to know before fetching anything.
func (r *Run) Open(more func(*store.Tx) error) (err error) {
	if err := r.watchCrashes(); err != nil {
		return err
	}
	var bindings []model.Binding
	hasHandles := len(r.Moderator.Rules.Handles) > 0
	began := time.Now()
	err = r.DB.MigrateAndWrite(r.Grace, func(tx *store.Tx) (err error) {
		r.Extend(time.Since(began)) // an upgrade, or waiting for the file, is not the run's work
		began = time.Now()
		if r.Known, err = tx.Streams(); err != nil {
			return err
		}
		hosts, err := tx.Hosts()
		if err != nil {
			return err
		}
		r.Client = fetch.NewClient(r.Settings, hosts)
		r.Moderator.Client = r.Client
		if hasHandles {
			bindings, err = tx.Bindings()
			return err
		}
		return more(tx)
	})
	if err != nil || !hasHandles {
		return err
	}
	r.bindHandles(bindings)
	return r.DB.Read(r.Grace, more)
}

func (r *Run) watchCrashes() (err error) {
	if r.IsRehearsal {
		return nil
	}
	r.Crashes, err = run.WatchCrashes(r.DB.Path+"."+r.Summary.Command+".crashes", r.RetryFailed)
	if err == nil && r.Crashes.LastDied {
		r.Warn("the last %s was killed before it ended, perhaps for want of memory, so this one takes less at a time", r.Summary.Command)
	}
	return err
}

// Pipeline fetches for this run.
func (r *Run) Pipeline() hydrate.Pipeline {
	return hydrate.Pipeline{Settings: r.Settings, Client: r.Client, Report: r.Report, Crashes: r.Crashes}
}

// Due selects the queued work that is due now.
func (r *Run) Due() store.Due {
	return store.Due{
		DueBy: model.Now(), Limit: r.Crashes.Less(MaxQueueItems),
		Storing: r.Settings.HydrateBlobs, WithContext: r.Settings.CaptureContext, NeverFetch: r.Settings.NeverFetchLabels,
	}
}
