package rules

import (
	"strings"

	"github.com/bluesky-social/indigo/atproto/syntax"
)

// List keeps the accounts that have any of its labels on a list.
type List struct {
	Options
	Where   string
	Labels  []string
	Labeler string // the DID or handle of the one whose labels it reads; empty for all that are captured
	Rkey    string
	Prune   bool
}

func parseList(e *entry) List {
	rule := List{Labels: e.labels("label", "labels"), Rkey: strings.TrimSpace(e.text("rkey")), Prune: e.flag(false, "prune")}
	if _, err := syntax.ParseRecordKey(rule.Rkey); err != nil {
		e.fail("rkey", "must be the last part of the list's address, such as 3l4xjy5dxyz2a")
	}
	if name := strings.TrimPrefix(strings.TrimSpace(e.optionalText("labeler")), "@"); name != "" {
		labeler, err := syntax.ParseAtIdentifier(name)
		if rule.Labeler = labeler.Normalize().String(); err != nil {
			e.fail("labeler", "must be the labeler's DID, or its handle as it stands in LABELER")
		}
	}
	rule.Options, rule.Where = e.options(), e.where
	e.needs("label", rule.Labels...)
	return rule
}

// pausePruning keeps the members of an entry that is switched off, or only tried, from being pruned by the list's others.
func pausePruning(lists []List, disabled []*entry) {
	paused := map[string]bool{}
	for _, e := range disabled {
		paused[strings.TrimSpace(e.field("rkey").Str)] = true
	}
	for _, rule := range lists {
		paused[rule.Rkey] = paused[rule.Rkey] || rule.DryRun
	}
	for i, rule := range lists {
		lists[i].Prune = rule.Prune && !paused[rule.Rkey]
	}
}

// URI is the address of the list, if owner hosts it.
func (l List) URI(owner syntax.DID) string {
	return "at://" + owner.String() + "/app.bsky.graph.list/" + l.Rkey
}
