package moderate

import (
	"slices"
	"strings"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/store"
)

// Commit takes the steps and plans the actions that follow from them, in one transaction. If the rules need a sweep of
// the archive, its other steps follow, each in a transaction of its own.
func (m *Moderator) Commit(reading Reading, steps ...store.Step) error {
	if m.reread() {
		ctx, cancel := m.Job.AfterCommit(0.25)
		defer cancel()
		m.bindHandles(ctx)
	}
	m.reading, m.ready, m.plannedSince = reading, m.assess(reading), m.Job.Now()
	for _, remark := range m.ready.Remarks {
		m.Job.Warn("%s", remark)
	}
	for _, wait := range m.ready.Waits {
		if reading.IsAdvancing {
			m.Job.Log.Info(wait)
		} else {
			m.Job.Warn("%s", wait)
		}
	}
	steps = append(steps, m.saveNames, m.warnOfCoveredFiles, m.checkSpelling, m.members.flush(), m.plan)
	if err := m.Job.Commit(steps...); err != nil {
		m.due = nil
		return err
	}
	err := m.Job.GoOn(m.IsSweeping, m.plan, m.endSweep)
	if err != nil {
		m.due = nil
	}
	m.Job.Uncommitted("all that the rules make of it", err)
	return nil
}

func (m *Moderator) saveNames(tx *store.Tx) error {
	if err := tx.SaveBindings(m.checked); err != nil || slices.Equal(m.ready.Remember, m.remembered) {
		return err
	}
	return tx.Exec("labelers/save_own", struct{ Dids []string }{each(m.ready.Remember, syntax.DID.String)})
}

// warnOfCoveredFiles goes on warning until they are erased: a label cannot undo a download.
func (m *Moderator) warnOfCoveredFiles(tx *store.Tx) error {
	owners, err := tx.StoredCovered(m.NeverFetch)
	if len(owners) > 0 {
		m.Job.Warn("%d posts or profiles have a stored file that NEVER_FETCH_LABELS now covers: to erase them, "+
			"run `skywatch forget %s`, until this warning ends",
			len(owners), strings.Join(owners[:min(len(owners), 10)], " "))
	}
	return err
}

func (m *Moderator) endSweep(tx *store.Tx) error {
	if m.eventsAreStale() || m.places[store.ListPlanner].IsStale {
		m.Job.Warn("actions wait until the rules have been checked against the whole archive, which goes on in the next run")
	}
	if m.IsSweeping() {
		return m.tellOfPlan(tx)
	}
	return nil
}

// tellOfPlan says what the plans since the last Commit have dropped, and what they have only shown.
func (m *Moderator) tellOfPlan(tx *store.Tx) error {
	const review = "See `skywatch actions --state dropped`"
	since := struct{ Since time.Time }{m.plannedSince}
	outcome, err := store.One[struct{ Tried, Dropped int }](tx, "plan/outcome", since)
	switch {
	case outcome.Dropped == 0:
	case !m.Rules.HasFiles():
		m.Job.Warn("%d planned actions were dropped, because %s. If this is the wrong folder, "+
			"run again from the right one. %s",
			outcome.Dropped, m.Rules.Loaded(), review)
	default:
		m.Job.Warn("%d planned actions were dropped, because their rules were changed or removed, "+
			"or their reasons no longer apply. %s",
			outcome.Dropped, review)
	}
	if outcome.Tried > 0 && !m.Job.IsDryRun {
		m.Job.Log.Info("rules with dryRun would have acted: see `skywatch actions --state dry_run`", "actions", outcome.Tried)
	}
	return err
}
