package runner

import (
	"fmt"
	"slices"

	"skywatch/moderate"
	"skywatch/store"
)

// planStep returns the part of a transaction that turns rules into actions.
func (r *Run) planStep() func(*store.Tx) error {
	addedBefore, untoldBefore := r.Summary.Planned, r.untold // the transaction may be made more than once
	return func(tx *store.Tx) error {
		r.outbox = nil
		planned, err := r.Moderator.Plan(tx, r.labelers(r.reading))
		if err != nil {
			return err
		}
		r.Summary.Planned = addedBefore + planned.Added
		r.untold = moderate.Planned{Tried: untoldBefore.Tried + planned.Tried, Dropped: untoldBefore.Dropped + planned.Dropped, Waits: planned.Waits}
		if !r.Moderator.IsSweeping() {
			r.tellOfPlan()
		}
		if r.Settings.ApplyActions {
			r.outbox, err = r.Moderator.Due(tx)
		}
		return err
	}
}

func (r *Run) tellOfPlan() {
	planned := r.untold
	r.untold = moderate.Planned{}
	for _, wait := range planned.Waits {
		if r.reading.IsAdvancing {
			r.Log.Info(wait)
		} else {
			r.Warn("%s", wait)
		}
	}
	r.reportDropped(planned.Dropped)
	if planned.Tried > 0 && !r.Settings.DryRun {
		r.Log.Info("rules with dryRun would have acted: see `skywatch actions --state dry_run`", "actions", planned.Tried)
	}
}

func (r *Run) reportDropped(count int) {
	const review = "See `skywatch actions --state dropped`"
	switch set := r.Moderator.Rules; {
	case count == 0:
	case !set.HasFiles():
		r.Warn("%d planned actions were dropped, because %s. If this is the wrong folder, run again from the right one. %s", count, set.Loaded(), review)
	default:
		r.Warn("%d planned actions were dropped, because their rules were changed or removed, or their reasons no longer apply. %s", count, review)
	}
}

// Act delivers what the commit left due. Whatever goes wrong here, the capture stands.
func (r *Run) Act() error {
	if r.IsRehearsal {
		return r.rehearse()
	}
	if r.outbox == nil || r.Interrupted() {
		return nil
	}
	if !r.Deliver(1) {
		r.Stop(r.Spent())
	}
	r.Uncommitted("the summary of the actions", r.DB.Write(r.Grace, r.saveRun))
	return nil
}

// Deliver sends what the last commit left due, in a share of the time that is left, and reports whether that was enough.
func (r *Run) Deliver(share float64) (inTime bool) {
	if r.outbox == nil || r.Interrupted() {
		return true
	}
	ctx, cancel := r.AfterCommit(share)
	defer cancel()
	errorsBefore, outagesBefore := len(r.Summary.Errors), len(r.Outages)
	r.Summary.Sent += r.outbox.Deliver(ctx, r.Grace)
	if len(r.Outages) == outagesBefore { // what an outage held up stays due
		r.Undelivered = append(r.Undelivered, r.Summary.Errors[errorsBefore:]...)
	}
	return ctx.Err() == nil
}

// Uncommitted reports an error, if there is one, that came after a commit and so leaves that standing.
func (r *Run) Uncommitted(what string, err error) {
	if err != nil {
		r.Degrade(fmt.Errorf("what was captured is saved, but not %s: %w", what, err))
		r.snapshot.Runs = slices.Replace(r.snapshot.Runs, 0, min(1, len(r.snapshot.Runs)), r.Summary)
	}
}
