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

// Chosen is some actions, or all that a command is meant for.
type Chosen struct {
	IDs []int64
	All bool
}

// RetryActions makes these actions due again, or all failed ones, and returns how many it changed. The next plan drops
// those whose reason has lapsed.
func (tx *Tx) RetryActions(chosen Chosen) (int, error) { return tx.Change("outbox/retry", chosen) }

// CancelActions keeps these actions, or all that go against someone, from being sent or planned again.
func (tx *Tx) CancelActions(chosen Chosen) (int, error) { return tx.Change("outbox/cancel", chosen) }

// The planners that decide about accounts.
const (
	EventPlanner = "events"
	ListPlanner  = "lists"
)

// Replan makes those planners look at every account again.
func (tx *Tx) Replan(planners ...string) error {
	return tx.Exec("plan/invalidate", struct{ Names []string }{planners})
}
