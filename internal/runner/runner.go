// Package runner is the frame that sync and scan share. Settings and rules go in; it opens the database, plans and
// delivers actions around the caller's commit, and records how the run ended.
package runner

import (
	"context"
	"log/slog"

	"skywatch/fetch"
	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/moderate"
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

	// Open sets these.
	Client *fetch.Client
	Known  model.Streams // as stored

	outbox   *moderate.Outbox // nil if nothing is to be sent
	unused   []store.UnusedBlob
	snapshot monitor.Snapshot
}

// Locked loads the rules and calls fn while no other run can begin.
func Locked(settings *config.Settings, prepare func(*config.Settings) (*moderate.Rules, error), fn func(*moderate.Rules) (model.Run, error)) (model.Run, error) {
	rules, err := prepare(settings)
	if err != nil {
		return model.Run{}, err
	}
	unlock, err := store.DB{Path: settings.DBPath}.Lock()
	if err != nil {
		return model.Run{}, err
	}
	defer unlock()
	return fn(rules)
}

// LoadRules reads the rules, and checks that the settings can serve them.
func LoadRules(settings *config.Settings) (*moderate.Rules, error) {
	rules, err := moderate.Load(settings)
	if err != nil {
		return nil, err
	}
	return rules, rules.CheckAccounts()
}

// New starts a run's clock. When ctx ends, the run stops fetching and commits what it has.
func New(ctx context.Context, command string, settings *config.Settings, rules *moderate.Rules, log *slog.Logger) *Run {
	r := &Run{
		Budget: run.NewBudget(ctx, settings.MaxDuration, settings.ApplyActions && rules.Any()),
		Report: run.NewReport(ctx, command, log), Settings: settings,
		DB: store.DB{Path: settings.DBPath, LockWait: settings.LockWait, MemoryMB: store.RunMemoryMB},
	}
	r.Moderator = &moderate.Moderator{Rules: rules, DB: r.DB, Reporter: r.Report}
	for _, warning := range rules.Warnings {
		r.Warn("%s", warning)
	}
	return r
}

// Open reads what every run needs, and then what more does. It opens the database for writing although it only reads:
// if a notebook would block the commit, better to know before fetching anything.
func (r *Run) Open(more func(*store.Tx) error) error {
	return r.DB.MigrateAndWrite(r.Grace, func(tx *store.Tx) (err error) {
		if r.Known, err = tx.Streams(); err != nil {
			return err
		}
		hosts, err := tx.Hosts()
		if err != nil {
			return err
		}
		r.Client = fetch.NewClient(r.Settings, hosts)
		r.Moderator.Client = r.Client
		return more(tx)
	})
}

// Due selects the queued work that is due now.
func (r *Run) Due() store.Due {
	return store.Due{DueBy: model.Now(), Limit: MaxQueueItems, Storing: r.Settings.HydrateBlobs, NeverFetch: r.Settings.NeverFetchLabels}
}
