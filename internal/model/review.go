package model

import "github.com/bluesky-social/indigo/atproto/syntax"

// ActionTotal is how many actions a rule has in one state.
type ActionTotal struct {
	RuleName, Rule string // one or the other
	State          ActionState
	Count          int
}

// Review is actions, with what a person needs to judge them.
type Review struct {
	Actions []Action
	Totals  []ActionTotal // whatever the filter's state and limit
	Names   Names
}

// DIDs lists the accounts that the actions are on, with repeats.
func (r Review) DIDs() (dids []syntax.DID) {
	for _, action := range r.Actions {
		dids = append(dids, action.DID)
	}
	return dids
}
