package moderate

import (
	"context"

	"skywatch/fetch"
	"skywatch/moderate/decide"
	"skywatch/moderate/outbox"
	"skywatch/store"
)

// findDue leaves the outbox ready to deliver what the gate lets through, if there is any.
func (m *Moderator) findDue(tx *store.Tx) error {
	if !m.Apply || m.Job.IsRehearsal || !m.ready.Send.Yes {
		return nil
	}
	mayAct := m.ready.Act.Yes
	box := &outbox.Outbox{
		Client: m.Client, DB: m.Job.DB, Report: m.Job.Report, Caps: m.Caps, RetryNow: m.RetryNow,
		Rules: m.Rules, Labeler: m.ready.Own.DID, LabelsReadAt: m.ready.Own.ReadAt, ListHost: m.members.DID,
		OnlyUndo: !mayAct || !m.Rules.HasEvents() || m.eventsAreStale(),
	}
	if mayAct && len(m.Rules.Lists) > 0 && m.listsReady() {
		box.Lists = keptLists{m}
	}
	isDue, err := box.IsDue(tx)
	if isDue {
		m.due = box
	}
	return err
}

// Act delivers what the last commit left due, in all the time that is left. Whatever goes wrong, the capture stands.
func (m *Moderator) Act() error {
	if !m.Deliver(1) {
		m.Job.Stop(m.Job.Spent())
	}
	return nil
}

// Deliver is Act in a share of the time, and reports whether that was enough. An edit to the rules stops the outbox at
// once, and what is left is planned again before it is sent.
func (m *Moderator) Deliver(share float64) (inTime bool) {
	if m.due == nil || m.Job.Interrupted() {
		return true
	}
	ctx, cancel := m.Job.AfterCommit(share)
	defer cancel()
	for m.due != nil {
		m.send(ctx)
		if ctx.Err() != nil || !m.Rules.HasChanged() {
			break
		}
		m.Job.Uncommitted("all that the changed rules make of it", m.Commit(m.reading))
	}
	m.Job.Amend()
	return ctx.Err() == nil
}

func (m *Moderator) send(ctx context.Context) {
	report := m.Job.Report
	errorsBefore, outagesBefore := len(report.Summary.Errors), len(report.Outages)
	report.Summary.Sent += m.due.Deliver(ctx, m.Job.Grace)
	if len(report.Outages) == outagesBefore { // what an outage held up stays due
		m.Undelivered = append(m.Undelivered, report.Summary.Errors[errorsBefore:]...)
	}
}

// keptLists is the Moderator as the outbox sees it.
type keptLists struct{ *Moderator }

func (k keptLists) Feeds() (feeds []decide.Feed, areCurrent bool) {
	return k.ready.Feeds, !k.places[store.ListPlanner].IsStale
}

func (k keptLists) Refresh(ctx context.Context) (*fetch.Repo, store.Step, error) {
	home, err := k.topUp(ctx)
	if err != nil {
		return nil, nil, err
	}
	k.ready = k.assess(k.reading)
	save := k.members.flush()
	return home, func(tx *store.Tx) error { return tx.InOrder(save, k.planLists) }, nil
}
