package job

import (
	"fmt"
	"slices"

	"skywatch/internal/model"
	"skywatch/monitor"
	"skywatch/store"
)

// Commit saves the sources' cursors, takes the steps and saves the run's summary, all in one transaction.
func (j *Job) Commit(steps ...store.Step) error {
	steps = slices.Insert(steps, 0, j.saveStreams)
	if j.IsRehearsal {
		j.unsaved = append(j.unsaved, steps...)
		return nil
	}
	return j.write(append(steps, j.saveRun)...)
}

// GoOn follows a commit with work that is too large for it. While some is left, and for up to half of the time that is
// left, it takes step in a transaction of its own. If there was any, last follows.
func (j *Job) GoOn(isLeft func() bool, step, last store.Step) error {
	repeat := func(write func(...store.Step) error) error {
		if !isLeft() {
			return nil
		}
		ctx, cancel := j.AfterCommit(0.5)
		defer cancel()
		for isLeft() && ctx.Err() == nil {
			if err := write(step); err != nil {
				return err
			}
		}
		return write(last)
	}
	if !j.IsRehearsal {
		return repeat(j.write)
	}
	j.unsaved = append(j.unsaved, func(tx *store.Tx) error { return repeat(tx.InOrder) })
	return nil
}

func (j *Job) write(steps ...store.Step) error { return j.DB.Write(j.Grace, j.counted(steps)) }

// counted lets steps add to the summary's counts, although their transaction may be made more than once.
func (j *Job) counted(steps []store.Step) store.Step {
	before := j.Summary.Counts
	return func(tx *store.Tx) error {
		j.Summary.Counts = before
		return tx.InOrder(steps...)
	}
}

// rehearse makes the commits of a rehearsal, and keeps the actions that they plan in the summary.
func (j *Job) rehearse() error {
	preview := func(tx *store.Tx) (err error) {
		j.Summary.Preview, err = tx.PlannedSince(j.Summary.StartedAt)
		return err
	}
	return j.DB.Rehearse(j.Grace, j.counted(append(j.unsaved, j.saveRun, preview)))
}

// saveRun is the end of a run's transaction: the summary, and what the next run must know of the hosts.
func (j *Job) saveRun(tx *store.Tx) (err error) {
	if err := tx.SaveHosts(j.Limits.Hosts()); err != nil {
		return err
	}
	if j.Summary.Backlog, err = tx.Backlog(j.Due()); err != nil {
		return err
	}
	stored, err := j.Storage.Journal.Files()
	if err != nil {
		return err
	}
	if j.unused, err = tx.UnusedBlobs(stored); err != nil {
		return err
	}
	if j.EmptiesQueue && j.Summary.Due > 0 {
		j.Stop(model.BatchFull) // unless a budget or a fault explains what is left
	}
	j.Summary.Seconds = j.Summary.SecondsAt(j.Now())
	if err := tx.SaveRun(j.Summary); err != nil {
		return err
	}
	j.saved = j.Summary
	j.snapshot, err = monitor.TakeSnapshot(tx, j.Summary.Backlog)
	return err
}

// Amend has Finish save the summary again, after work that may have changed more than it shows.
func (j *Job) Amend() { j.saved = model.Run{} }

// Uncommitted reports an error, if there is one, that came after a commit and so leaves that standing.
func (j *Job) Uncommitted(what string, err error) {
	if err != nil {
		j.Degrade(fmt.Errorf("what was captured is saved, but not %s: %w", what, err))
		j.snapshot.Runs = slices.Replace(j.snapshot.Runs, 0, min(1, len(j.snapshot.Runs)), j.Summary)
	}
}
