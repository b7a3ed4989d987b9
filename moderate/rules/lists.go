package rules

import (
	"cmp"
	"strings"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
)

// List keeps the accounts that have any of its labels on a list.
type List struct {
	Options
	Where   string
	Labels  []string
	Labeler string // the DID or handle of the one whose labels it reads; empty for all that are captured
	Rkey    string
	Owner   syntax.DID `json:"-"` // if the entry gives the list's whole address
	Prune   bool

	owner, labeler syntax.AtIdentifier
}

func parseList(e *entry) List {
	rule := List{
		Labels: e.labels("label", "labels"), Rkey: strings.TrimSpace(e.text("rkey")), Prune: e.flag(false, "prune"),
	}
	var isList bool
	rule.owner, rule.Rkey, isList = splitList(rule.Rkey)
	if !isList {
		e.fail("rkey", "must be the list's link, or the last part of that, such as 3l4xjy5dxyz2a")
	}
	if name := e.optionalText("labeler"); strings.TrimSpace(name) != "" {
		var err error
		if rule.labeler, err = model.ParseAccount(name); err != nil {
			e.fail("labeler", "%v", err)
		}
	}
	e.rules.noteHandle(rule.owner, e.where, true)
	e.rules.noteHandle(rule.labeler, e.where, false)
	rule.Options, rule.Where = e.options(), e.where
	e.reads("label", rule.Labels...)
	return rule
}

// splitList reads a list's link or URI, or its key alone.
func splitList(given string) (owner syntax.AtIdentifier, rkey string, isList bool) {
	if _, err := syntax.ParseRecordKey(given); err == nil {
		return "", given, true
	}
	name, err := model.ParseName(given)
	return name.Account, name.Rkey, err == nil && name.Collection == model.ListCollection
}

// pausePruning keeps the members of an entry that is switched off, or only tried, from being pruned by the list's
// others.
func pausePruning(lists []List, disabled []*entry) {
	paused := map[string]bool{}
	for _, e := range disabled {
		_, rkey, _ := splitList(strings.TrimSpace(e.field("rkey").Str))
		paused[rkey] = true
	}
	for _, rule := range lists {
		paused[rule.Rkey] = paused[rule.Rkey] || rule.DryRun
	}
	for i, rule := range lists {
		lists[i].Prune = rule.Prune && !paused[rule.Rkey]
	}
}

// URI is the address of the list, which host hosts unless the entry says otherwise.
func (l List) URI(host syntax.DID) string {
	return "at://" + cmp.Or(l.Owner, host).String() + "/" + model.ListCollection + "/" + l.Rkey
}
