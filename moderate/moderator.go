// Package moderate turns rules and stored data into planned actions, inside a run's transaction, and delivers them
// afterwards.
package moderate

import (
	"skywatch/fetch"
	"skywatch/internal/config"
	"skywatch/moderate/rules"
	"skywatch/store"
)

// Reporter is the run that a Moderator works for.
type Reporter interface {
	Warn(format string, args ...any)
	// Degrade records a failure that leaves the capture as it is.
	Degrade(err error)
	// Outage is Degrade for a service that is down, and that may come back.
	Outage(name string, err error)
}

// Moderator applies the rules in one run: Load, ReadLists, Plan inside the run's transaction, and then Deliver.
type Moderator struct {
	Rules    *rules.Set
	Settings *config.Settings
	Client   *fetch.Client
	DB       store.DB
	Reporter Reporter
	// ForcePrune lets pruning empty most of a list. RereadLists reads the lists in full, however recently that was done.
	ForcePrune, RereadLists bool
	// RetryNow tries a login at once, unless the last one was refused.
	RetryNow bool
	// IsHeld keeps it from planning and from sending anything.
	IsHeld bool

	members members
	// Plan sets these.
	labelers Labelers
	own      Labeler          // whose labels count for events, and whose Ozone gets them; it may be unknown
	places   map[string]place // of the planners that have moved on, by name
	session  *fetch.Session
}
