package store

import (
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
)

// ActionFilter selects actions. An empty field selects all.
type ActionFilter struct {
	State, Subject string
	Limit          int
	PlannedSince   time.Time
}

// ActionTotal is how many actions a rule has in one state.
type ActionTotal struct {
	RuleName, Rule string // one or the other
	State          model.ActionState
	Count          int
}

// Review is actions, with what a person needs to judge them.
type Review struct {
	Actions []model.Action
	Totals  []ActionTotal // whatever the filter's state and limit
	Names   model.Names
}

// DIDs lists the accounts that the actions are on, with repeats.
func (r Review) DIDs() (dids []syntax.DID) {
	for _, action := range r.Actions {
		dids = append(dids, action.DID)
	}
	return dids
}

// Review reads the actions that pass the filter, newest first.
func (tx *Tx) Review(filter ActionFilter) (review Review, err error) {
	if review.Actions, err = Select[model.Action](tx, "outbox/list", filter); err != nil {
		return review, err
	}
	if review.Totals, err = Select[ActionTotal](tx, "outbox/totals", filter); err != nil {
		return review, err
	}
	review.Names, err = tx.Names(review.DIDs())
	return review, err
}

// RetryActions makes these actions due again, or all failed ones, and returns how many it changed. The next plan drops
// those whose reason has lapsed.
func (tx *Tx) RetryActions(ids []int64, all bool) (int, error) {
	return tx.changeActions("outbox/retry", ids, all)
}

// CancelActions keeps these actions, or all that are waiting, from being sent or planned again.
func (tx *Tx) CancelActions(ids []int64, all bool) (int, error) {
	return tx.changeActions("outbox/cancel", ids, all)
}

func (tx *Tx) changeActions(name string, ids []int64, all bool) (int, error) {
	if err := tx.StageIDs(ids); err != nil {
		return 0, err
	}
	return tx.ExecTemplate(name, struct{ All bool }{all})
}

// StageIDs fills staged_ids.
func (tx *Tx) StageIDs(ids []int64) error {
	rows := make([]struct{ ID int64 }, len(ids))
	for i, id := range ids {
		rows[i].ID = id
	}
	return Stage(tx, "staged_ids", rows)
}

// Replan makes the next plan look at every account.
func (tx *Tx) Replan() error { return tx.Exec("plan/invalidate", nil) }
