package store

import (
	"time"

	"skywatch/internal/model"
)

// ActionFilter selects actions. An empty field selects all.
type ActionFilter struct {
	State, Subject string
	Limit          int
	PlannedSince   time.Time
}

// Actions returns actions, newest first.
func (tx *Tx) Actions(filter ActionFilter) ([]model.Action, error) {
	return Select[model.Action](tx, "outbox/list", filter)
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
