package decide

import (
	"slices"
	"time"

	"skywatch/internal/model"
)

// clockSlack is how much later than our receipt Ozone may date the negation that we sent.
const clockSlack = 2 * time.Second

// accountCase is an account under a policy, at one moment.
type accountCase struct {
	Account
	policy  Policy
	now     time.Time
	labels  map[mark]Label
	actions map[mark][]model.Action // oldest first
	settled map[string]bool         // the keys that were sent or cancelled
}

// mark is a label's value on a subject.
type mark struct{ uri, val string }

func newCase(policy Policy, account Account, now time.Time) *accountCase {
	c := &accountCase{account, policy, now, map[mark]Label{}, map[mark][]model.Action{}, map[string]bool{}}
	for _, label := range account.Labels {
		c.labels[mark{label.URI, label.Val}] = label
	}
	for _, action := range account.Actions {
		on := mark{action.URI, action.Val}
		c.actions[on] = append(c.actions[on], action)
		if action.State == model.Sent || action.State == model.Cancelled {
			c.settled[action.Key] = true
		}
	}
	return c
}

func (c *accountCase) onAccount(val string) mark { return mark{c.DID.String(), val} }

type labelState int

const (
	neverGiven labelState = iota
	active
	expired
	overruled // negated, and not by us
	withdrawn // by us
)

// standing is how a label stands on a subject.
type standing struct {
	state   labelState
	endedAt time.Time
	giver   *model.Action // our action that gave it, unless we have withdrawn it since
}

// standing goes by the stream, or by what we have sent if the stream does not show that yet.
func (c *accountCase) standing(on mark) standing {
	label, isKnown := c.labels[on]
	var giver *model.Action
	switch last := c.lastSent(on); {
	case last == nil:
	case last.Kind == model.AddLabel:
		giver = last
		if !isKnown || !c.isActive(label) && label.Cts.Before(last.FirstSentAt) {
			label, isKnown = labelOf(*last), true
		}
	case !isKnown || !label.Cts.After(last.UpdatedAt.Add(clockSlack)):
		return standing{state: withdrawn, endedAt: last.FirstSentAt}
	}
	switch {
	case !isKnown:
		return standing{}
	case label.Neg:
		return standing{overruled, label.Cts, giver}
	case !c.isActive(label):
		return standing{expired, label.Exp, giver}
	}
	return standing{state: active, giver: giver}
}

func (c *accountCase) isActive(label Label) bool {
	return !label.Neg && (label.Exp.IsZero() || label.Exp.After(c.now))
}

func labelOf(sent model.Action) Label {
	label := Label{Cts: sent.FirstSentAt}
	if sent.Hours > 0 {
		label.Exp = sent.FirstSentAt.Add(time.Duration(sent.Hours) * time.Hour)
	}
	return label
}

// lastSent is the last label or withdrawal that we sent, or nil.
func (c *accountCase) lastSent(on mark) *model.Action {
	for i, action := range slices.Backward(c.actions[on]) {
		if action.State == model.Sent && (action.Kind == model.AddLabel || action.Kind == model.Unlabel) {
			return &c.actions[on][i]
		}
	}
	return nil
}

// timesWithdrawn tells apart the keys of a label that comes and goes.
func (c *accountCase) timesWithdrawn(on mark) (times int) {
	for _, action := range c.actions[on] {
		if action.State == model.Sent && action.Kind == model.Unlabel {
			times++
		}
	}
	return times
}

// undoneAt is when a moderator last undid one of our actions about the label.
func (c *accountCase) undoneAt(on mark) (at time.Time) {
	for _, action := range c.actions[on] {
		at = later(at, action.UndoneAt)
	}
	return at
}
