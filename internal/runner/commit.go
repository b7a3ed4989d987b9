package runner

import (
	"skywatch/moderate"
	"skywatch/store"
)

// Commit saves what the run has gathered, the actions that follow from it and the run's summary, in one transaction.
// If the rules need a sweep of the archive, its other steps follow, each in a transaction of its own.
func (r *Run) Commit(reading Reading, save func(*store.Tx) error) error {
	r.reading = reading
	if r.IsRehearsal {
		r.unsaved = append(r.unsaved, save)
		return nil
	}
	write := func(fn func(*store.Tx) error) error { return r.DB.Write(r.Grace, fn) }
	if err := r.saveAndPlan(write, save, r.saveRun); err != nil || !r.Moderator.IsSweeping() {
		return err
	}
	err := r.sweepOn(write)
	if err == nil {
		err = write(r.saveRun)
	}
	r.Uncommitted("all that the rules make of it", err)
	return nil
}

// rehearse makes the commits of a rehearsal, and keeps the actions that they plan in the summary.
func (r *Run) rehearse() error {
	return r.DB.Rehearse(r.Grace, func(tx *store.Tx) error {
		r.Summary.Planned, r.untold = 0, moderate.Planned{}
		write := func(fn func(*store.Tx) error) error { return fn(tx) }
		save := func(tx *store.Tx) error { return inOrder(tx, r.unsaved...) }
		if err := r.saveAndPlan(write, save, func(*store.Tx) error { return nil }); err != nil {
			return err
		}
		if err := r.sweepOn(write); err != nil {
			return err
		}
		return inOrder(tx, r.saveRun, r.preview)
	})
}

// writer calls a function inside a transaction, perhaps more than once.
type writer func(func(*store.Tx) error) error

func (r *Run) saveAndPlan(write writer, save, then func(*store.Tx) error) error {
	saveBindings := func(tx *store.Tx) error { return tx.SaveBindings(r.bindings) }
	plan := r.planStep()
	return write(func(tx *store.Tx) error {
		return inOrder(tx, save, saveBindings, r.warnOfCoveredFiles, r.checkSpelling, r.Moderator.Save, plan, then)
	})
}

// sweepOn takes steps for up to half of the time that is left.
func (r *Run) sweepOn(write writer) error {
	ctx, cancel := r.AfterCommit(0.5)
	defer cancel()
	for r.Moderator.IsSweeping() && ctx.Err() == nil {
		if err := write(r.planStep()); err != nil {
			r.outbox = nil
			return err
		}
	}
	r.tellOfPlan()
	if r.Moderator.IsStale() {
		r.Warn("actions wait until the rules have been checked against the whole archive, which goes on in the next run")
	}
	return nil
}

func inOrder(tx *store.Tx, steps ...func(*store.Tx) error) error {
	for _, step := range steps {
		if err := step(tx); err != nil {
			return err
		}
	}
	return nil
}

func (r *Run) preview(tx *store.Tx) (err error) {
	r.Summary.Preview, err = tx.PlannedSince(r.Summary.StartedAt)
	return err
}
