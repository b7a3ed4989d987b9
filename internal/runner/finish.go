package runner

import (
	"errors"
	"time"

	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/monitor"
	"skywatch/store"
	"skywatch/store/blob"
	"skywatch/upkeep"
)

// saveRun is the end of a run's transaction: the summary, and what the next run must know of the hosts.
func (r *Run) saveRun(tx *store.Tx) (err error) {
	if err := tx.SaveHosts(r.Client.Hosts()); err != nil {
		return err
	}
	if r.Summary.Backlog, err = tx.Backlog(r.Due()); err != nil {
		return err
	}
	stored, err := blob.JournalOf(r.Settings).Files()
	if err != nil {
		return err
	}
	if r.unused, err = tx.UnusedBlobs(stored); err != nil {
		return err
	}
	if r.EmptiesQueue && r.Summary.Due > 0 {
		r.Stop(model.BatchFull) // unless a budget or a fault explains what is left
	}
	r.Summary.Seconds = secondsSince(r.Summary.StartedAt)
	if err := tx.SaveRun(r.Summary); err != nil {
		return err
	}
	r.snapshot, err = monitor.TakeSnapshot(tx, r.Summary.Backlog)
	return err
}

// Sweep deletes the stored blobs that the commit left unused.
func (r *Run) Sweep() error {
	if r.Settings.DryRun { // the real database still names them
		return nil
	}
	ctx, cancel := r.AfterCommit(1)
	defer cancel()
	swept, err := upkeep.Sweep(ctx, r.Settings, r.DB, r.unused)
	if err != nil && ctx.Err() == nil {
		r.Degrade(err)
	}
	if warning := swept.Warning(); warning != "" {
		r.Warn("%s", warning)
	}
	return nil
}

// Finish releases what the run holds, records how it ended, and returns its error.
func (r *Run) Finish(failure error) error {
	defer r.Release()
	if r.Client != nil {
		r.Client.Close()
	}
	if err := r.Crashes.Close(); err != nil {
		r.Warn("the next run may wrongly think that this one crashed: %v", err)
	}
	r.Summary.Seconds = secondsSince(r.Summary.StartedAt) // now with the commit
	snapshot := &r.snapshot
	if failure != nil {
		r.Summary, snapshot = failedRun(r.Summary.Command, r.Summary.StartedAt, failure), nil
	}
	if r.Settings.DryRun {
		return failure
	}
	if err := monitor.Record(r.Settings, r.Summary, snapshot); err != nil {
		r.Warn("the run's status could not be written: %v", err)
	}
	return failure
}

// RecordFailure records a run that could not do so itself, unless another run is under way.
func RecordFailure(settings *config.Settings, command string, start time.Time, failure error) error {
	unlock, err := store.DB{Path: settings.DBPath}.TryLock()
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
