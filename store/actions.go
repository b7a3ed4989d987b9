package store

import (
	"math"
	"slices"
	"time"

	"skywatch/internal/model"
)

// ActionFilter selects actions. An empty field selects all.
type ActionFilter struct {
	State, Subject string
	Limit          int
	PlannedSince   time.Time
}

// Review reads the actions that pass the filter, newest first.
func (tx *Tx) Review(filter ActionFilter) (review model.Review, err error) {
	if review.Actions, err = Select[model.Action](tx, "outbox/list", filter); err != nil {
		return review, err
	}
	if review.Totals, err = Select[model.ActionTotal](tx, "outbox/totals", filter); err != nil {
		return review, err
	}
	review.Names, err = tx.Names(review.DIDs())
	return review, err
}

// PlannedSince is the Review of all that a dry run has planned, oldest first.
func (tx *Tx) PlannedSince(start time.Time) (model.Review, error) {
	review, err := tx.Review(ActionFilter{PlannedSince: start, Limit: math.MaxInt32})
	slices.Reverse(review.Actions)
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

// The planners that decide about accounts.
const (
	EventPlanner = "events"
	ListPlanner  = "lists"
)

// Replan makes those planners look at every account again.
func (tx *Tx) Replan(planners ...string) error {
	return tx.Exec("plan/invalidate", struct{ Names []string }{planners})
}
