package rules

import (
	"slices"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
)

// Need is what must be fetched about an item before a detector can judge it.
type Need int

// The needs, in the order in which they are met.
const (
	NeedsNothing Need = iota
	NeedsHandle
	NeedsImages
)

// Item is a post, a profile, or with no content an account whose identity has changed.
type Item struct {
	DID     syntax.DID
	Content model.Content
	EventAt time.Time

	// What is fetched for a Need.
	Handle string
	Images []Image
}

// Detection is what rules make of an item.
type Detection struct {
	Matches  []model.Match
	Untested []string // where the rules are that could not be tried
	// Withdrawable is what each rule that withdraws its label would have found, had it matched.
	Withdrawable []model.Match
}

// detector is the rules of one kind.
type detector interface {
	need() Need
	concerns(Item) bool
	detect(Item, *Detection)
	tallies() []Tally
}

// Detectors is every kind of rule that a scan applies. It is not safe for concurrent use.
type Detectors []detector

// Detectors makes one for each kind that has a rule.
func (set *Set) Detectors() (all Detectors) {
	matcher := set.TextMatcher()
	for _, target := range []Target{Posts, Handles, Profiles} {
		if matcher.tests(target) {
			all = append(all, textDetector{matcher, target})
		}
	}
	if len(set.images) > 0 {
		all = append(all, set.ImageMatcher())
	}
	return all
}

// Detect applies the rules that were waiting for this need to be met.
func (all Detectors) Detect(item Item, met Need) (found Detection) {
	for _, d := range all {
		if d.need() == met && d.concerns(item) {
			d.detect(item, &found)
		}
	}
	for i := range found.Matches {
		found.Matches[i].EventAt = item.EventAt
	}
	return found
}

// Awaits returns what some rule still needs to judge the item.
func (all Detectors) Awaits(item Item) Need {
	for _, d := range all {
		if d.need() != NeedsNothing && d.concerns(item) {
			return d.need()
		}
	}
	return NeedsNothing
}

// Fetch reports whether any rule has a need.
func (all Detectors) Fetch() bool {
	return slices.ContainsFunc(all, func(d detector) bool { return d.need() != NeedsNothing })
}

// Tallies says how much each rule that could run away has matched so far.
func (all Detectors) Tallies() (tallies []Tally) {
	for _, d := range all {
		tallies = append(tallies, d.tallies()...)
	}
	return tallies
}
