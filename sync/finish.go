package sync

import (
	"errors"
	"time"

	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/monitor"
	"skywatch/store"
)

// saveRun is the end of a run's transaction: the summary, and what the next run must know of the hosts.
func (r *run) saveRun(tx *store.Tx) (err error) {
	if err := tx.SaveHosts(r.client.Hosts()); err != nil {
		return err
	}
	if r.summary.Backlog, err = tx.Backlog(r.dueNow()); err != nil {
		return err
	}
	if r.unused, err = tx.UnusedBlobs(); err != nil {
		return err
	}
	if r.summary.Command == "sync" && r.summary.Due > 0 && !r.options.NoHydrate {
		r.stop(model.BatchFull) // unless a budget or a fault explains what is left
	}
	r.meter.Queued.Store(int64(r.summary.Due))
	r.summary.Seconds = secondsSince(r.summary.StartedAt)
	if err := tx.SaveRun(r.summary); err != nil {
		return err
	}
	r.snapshot, err = monitor.TakeSnapshot(tx, r.settings)
	return err
}

// finish releases what the run holds, records how it ended, and returns its error.
func (r *run) finish(failure error) error {
	defer r.close()
	r.summary.Seconds = secondsSince(r.summary.StartedAt) // now with the commit
	snapshot := &r.snapshot
	if failure != nil {
		r.summary, snapshot = failedRun(r.summary.Command, r.summary.StartedAt, failure), nil
	}
	if err := monitor.Record(r.settings, r.summary, snapshot); err != nil {
		r.Warn("the run's status could not be written: %v", err)
	}
	return failure
}

// RecordFailure records a run that could not do so itself, unless another run is under way.
func RecordFailure(settings *config.Settings, command string, start time.Time, failure error) error {
	unlock, err := store.DB{Path: settings.DBPath}.Lock()
	if err != nil {
		return err
	}
	defer unlock()
	return monitor.Record(settings, failedRun(command, start.UTC(), failure), nil)
}

func failedRun(command string, start time.Time, failure error) model.Run {
	run := model.Run{
		Command: command, StartedAt: start, Seconds: secondsSince(start), Outcome: model.RunFailed,
		Warnings: []string{}, Errors: []string{failure.Error()},
	}
	if errors.Is(failure, store.ErrBusy) {
		run.Outcome = model.RunBusy
	}
	return run
}

func secondsSince(start time.Time) float64 {
	return time.Since(start).Round(time.Millisecond).Seconds()
}
