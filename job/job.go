// Package job is what every run has: its lock, its budget, its report and its commit. It knows no rule and no server.
package job

import (
	"context"
	"log/slog"
	"time"

	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/monitor"
	"skywatch/store"
	"skywatch/store/blob"
)

// MaxQueueItems bounds each kind of queued work that one transaction takes. What is over it stays queued.
const MaxQueueItems = 10_000

// Options say where a run works, and for how long.
type Options struct {
	DB       store.DB // whose clock is the run's
	Storage  blob.Storage
	Monitor  monitor.Monitor
	Duration time.Duration
	Queue    store.Due // which work it takes, apart from the time and the limit
	IsDryRun bool      // it changes nothing outside DB
}

// Terms are what differs between the commands that make runs.
type Terms struct {
	Command string
	Lock    func(context.Context) (unlock func(), err error) // nil if the caller holds the lock
	Limits  Limits
	// Acts sets time aside for what follows the commit.
	Acts bool
	// EmptiesQueue marks a run that is not caught up while queued work is due.
	EmptiesQueue bool
	// RetryFailed marks a run that takes on work which was given up or set aside.
	RetryFailed bool
	// IsRehearsal marks a run that saves nothing. Finish makes its commits in one transaction, and rolls that back.
	IsRehearsal bool
}

// Limits is rate limits that last from one run to the next.
type Limits interface {
	Resume([]model.Host)
	Hosts() []model.Host
}

// Job is one run, from Begin to Finish.
type Job struct {
	Options
	Terms
	run.Budget
	*run.Report
	Crashes *run.Crashes // from Open on

	unlock   func()
	streams  model.Streams
	read     []model.StreamKind // whose streams have moved on
	unsaved  []store.Step
	saved    model.Run // the summary, as the last commit had it
	unused   []model.StoredFile
	snapshot monitor.Snapshot
}

// Begin takes the lock and starts the clock. When ctx ends, the run stops fetching and commits what it has.
func Begin(ctx context.Context, options Options, terms Terms, log *slog.Logger) (_ *Job, err error) {
	j := &Job{Options: options, Terms: terms, unlock: func() {}}
	if terms.Lock != nil {
		if j.unlock, err = terms.Lock(ctx); err != nil {
			return nil, err
		}
	}
	j.DB = j.DB.Within(store.RunMemoryMB)
	j.Budget = run.NewBudget(ctx, j.Duration, j.Acts)
	j.Report = run.NewReport(ctx, j.Command, log, j.DB.Clock)
	return j, nil
}

// Open reads what every run needs, and then takes the steps. It opens the database for writing although it only
// reads: if a notebook would block the commit, better to know before fetching anything.
func (j *Job) Open(steps ...store.Step) error {
	if err := j.watchCrashes(); err != nil {
		return err
	}
	began := time.Now()
	return j.DB.MigrateAndWrite(j.Grace, func(tx *store.Tx) (err error) {
		j.Extend(time.Since(began)) // an upgrade, or waiting for the file, is not the run's work
		began = time.Now()
		if j.streams, err = tx.Streams(); err != nil {
			return err
		}
		hosts, err := tx.Hosts()
		if err != nil {
			return err
		}
		j.Limits.Resume(hosts)
		return tx.InOrder(steps...)
	})
}

func (j *Job) watchCrashes() (err error) {
	if j.IsRehearsal {
		return nil
	}
	j.Crashes, err = run.WatchCrashes(j.DB.Path+"."+j.Command+".crashes", j.RetryFailed)
	if err == nil && j.Crashes.LastDied {
		j.Warn("the last %s was killed before it ended, perhaps for want of memory, so this one takes less at a time",
			j.Command)
	}
	return err
}

// Peek opens the database for a moment, to read.
func (j *Job) Peek(read store.Step) error { return j.DB.Read(j.Grace, read) }

// Due selects the queued work that is due now.
func (j *Job) Due() store.Due {
	due := j.Queue
	due.DueBy, due.Limit = j.Now(), j.Crashes.Less(MaxQueueItems)
	return due
}
