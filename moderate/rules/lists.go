package rules

import (
	"strings"

	"github.com/bluesky-social/indigo/atproto/syntax"
)

// List keeps the accounts that have any of its labels on a list.
type List struct {
	Labels []string
	Rkey   string
	Prune  bool
}

func parseList(e *entry) List {
	rule := List{Labels: e.labels("label", "labels"), Rkey: strings.TrimSpace(e.text("rkey")), Prune: e.flag(false, "prune")}
	if _, err := syntax.ParseRecordKey(rule.Rkey); err != nil {
		e.fail("rkey", "must be the last part of the list's address, such as 3l4xjy5dxyz2a")
	}
	e.needs("label", rule.Labels...)
	return rule
}

// URI is the address of the list, if owner hosts it.
func (l List) URI(owner syntax.DID) string {
	return "at://" + owner.String() + "/app.bsky.graph.list/" + l.Rkey
}
