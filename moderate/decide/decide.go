// Package decide says what the rules want of one account. Its labels, matches and earlier actions go in, with the time;
// the actions that are wanted come out. It knows neither the database, the network nor the clock.
package decide

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
	"skywatch/moderate/rules"
)

// Policy is the rules that act through Ozone.
type Policy struct {
	Thresholds []Threshold
	Content    map[string][]rules.ContentRule // by ID, which entries that match alike share
	Exempt     map[syntax.DID]bool
	// LabelsReadAt is when our labeler was last read to the end.
	LabelsReadAt time.Time
}

// Account is all that is known of one account and its posts.
type Account struct {
	DID syntax.DID
	// Labels is the last word on each subject and value: our labeler's for a Policy, and for Lists every labeler's
	// on the account itself.
	Labels  []Label
	Matches []Match
	Items   []model.ListItem
	Actions []model.Action // oldest first
}

// Label is a label, or its negation.
type Label struct {
	ID       int64
	Src, DID syntax.DID
	URI, Val string
	Neg      bool
	Cts, Exp time.Time
}

// Match is a rule's finding. Its EventAt is when the account posted or showed what was found.
type Match struct {
	model.Match
	CID string // of the record that it is in
}

// Wants returns the actions that should be waiting in the outbox, each under its own key. One that was sent or
// cancelled is not among them.
func (p Policy) Wants(account Account, now time.Time) []model.Action {
	c := newCase(p, account, now)
	wanted := c.withdrawals()
	if !p.Exempt[account.DID] {
		wanted = append(wanted, c.forMatches()...)
		for _, rule := range p.Thresholds {
			wanted = append(wanted, c.forThreshold(rule)...)
		}
	}
	wanted = slices.DeleteFunc(wanted, func(action model.Action) bool { return c.settled[action.Key] })
	for i, action := range wanted {
		if action.State == model.DryRun {
			wanted[i].Key = "dry " + action.Key
		}
	}
	return oneForEachKey(wanted)
}

// oneForEachKey keeps the same one of several reasons on every plan, and gives a takedown the blobs of them all.
func oneForEachKey(wanted []model.Action) (unique []model.Action) {
	slices.SortFunc(wanted, func(a, b model.Action) int {
		return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.Rule, b.Rule), cmp.Compare(a.Comment, b.Comment))
	})
	for _, action := range wanted {
		if last := len(unique) - 1; last < 0 || unique[last].Key != action.Key {
			unique = append(unique, action)
		} else {
			unique[last].BlobCids = slices.Compact(slices.Sorted(slices.Values(slices.Concat(unique[last].BlobCids,
				action.BlobCids))))
		}
	}
	return unique
}

// newAction is an action of a rule on the account itself.
func (c *accountCase) newAction(rule rules.Options, kind model.ActionKind, val, comment string) model.Action {
	action := model.Action{
		State: model.Planned, Kind: kind, URI: c.DID.String(), DID: c.DID, Val: val, RuleName: rule.Name,
	}
	action.Comment = stamp(c.now, comment)
	if rule.DryRun {
		action.State = model.DryRun
	}
	return action
}

func stamp(now time.Time, comment string) string {
	return now.UTC().Format(time.RFC3339) + ": " + comment
}

// key is what makes an action one action. Databases and Ozone hold keys, so their forms must not change.
func key(parts ...any) string { return strings.TrimSpace(fmt.Sprintln(parts...)) }

// keySince is the key of the same action once more, after its label ended.
func keySince(first string, endedAt time.Time) string {
	return key(first, "since", endedAt.UTC().Format(time.RFC3339Nano))
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
