package moderate

import (
	"strings"

	"github.com/bluesky-social/indigo/atproto/syntax"
)

type listRule struct {
	Labels []string
	Rkey   string
	Prune  bool
}

func parseList(e *entry) listRule {
	rule := listRule{Labels: e.labels("label", "labels"), Rkey: strings.TrimSpace(e.text("rkey")), Prune: e.flag(false, "prune")}
	if _, err := syntax.ParseRecordKey(rule.Rkey); err != nil {
		e.fail("rkey", "must be the last part of the list's address, such as 3l4xjy5dxyz2a")
	}
	e.needs("label", rule.Labels...)
	return rule
}

func (l listRule) uri(owner syntax.DID) string {
	return "at://" + owner.String() + "/app.bsky.graph.list/" + l.Rkey
}
