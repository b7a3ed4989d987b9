package decide

import (
	"encoding/json"
	"slices"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
)

// Feed is one label of a list's entry.
type Feed struct {
	List, Label, Name string
	Labeler           string   // empty for all
	Ready             []string // the labelers whose labels may add members now
	Prune, DryRun     bool
}

// Lists is the rules that keep lists.
type Lists struct {
	Feeds    []Feed
	Own      syntax.DID // whose negation wins over anyone's label
	Followed []string
	Exempt   map[syntax.DID]bool
	// Whole is the lists of which every member is being decided. Pruning begins only there, where its size can be seen.
	Whole []string
}

// ListPlan is what Lists want of one account.
type ListPlan struct {
	Wanted []model.Action
	Prunes []model.Action // removals that are wanted only if Prune allows them
	// Presumed is items whose reply was lost, and that are no longer wanted. They are taken to exist, so that they are
	// removed.
	Presumed []model.ListItem
}

// claim is what one label says of an account's place on a list.
type claim struct {
	Label
	ruleName       string
	holds, mayJoin bool
}

// beats prefers a label that may add the account, then one that keeps it, then the later one.
func (c *claim) beats(other *claim) bool {
	switch {
	case other == nil:
		return true
	case c.mayJoin != other.mayJoin:
		return c.mayJoin
	case c.holds != other.holds:
		return c.holds
	}
	return c.Cts.After(other.Cts)
}

// roll is a list as its live entries would have it, or as those would that are only tried.
type roll struct {
	list   string
	dryRun bool
}

// Wants returns the additions and removals that should be waiting in the outbox.
func (l Lists) Wants(account Account, now time.Time) (plan ListPlan) {
	claims := l.claims(account, now)
	for on, best := range claims {
		if l.adds(account, on.list, best) {
			plan.Wanted = append(plan.Wanted, addition(account.DID, on, best))
		}
	}
	for _, action := range account.Actions {
		best := claims[roll{list: action.List}]
		if action.Kind == model.ListAdd && action.State == model.Sending && (best == nil || !best.holds) {
			plan.Presumed = append(plan.Presumed, model.ListItem{
				List: action.List, DID: account.DID, Rkey: action.Rkey, SeenAt: now,
			})
		}
	}
	for _, item := range slices.Concat(account.Items, plan.Presumed) {
		l.planRemoval(account, item, claims[roll{list: item.List}], &plan)
	}
	return plan
}

// claims finds the best one for each roll. The label of a labeler that is not followed, or not read to the end, keeps
// a member but adds none: it may have been negated since.
func (l Lists) claims(account Account, now time.Time) map[roll]*claim {
	claims := map[roll]*claim{}
	for _, label := range account.Labels {
		clears := func(other Label) bool { return other.Neg && other.Src == l.Own && other.Val == label.Val }
		label.Neg = label.Neg || slices.ContainsFunc(account.Labels, clears)
		holds := !label.Neg && (label.Exp.IsZero() || label.Exp.After(now))
		for _, feed := range l.Feeds {
			if !feed.reads(label, account) {
				continue
			}
			on := roll{feed.List, feed.DryRun}
			found := &claim{label, feed.Name, holds, holds && slices.Contains(feed.Ready, label.Src.String())}
			if found.beats(claims[on]) {
				claims[on] = found
			}
		}
	}
	return claims
}

// reads also takes the label by which we added a member before the entry named another labeler, unless it prunes.
func (f Feed) reads(label Label, account Account) bool {
	addedByIt := func(action model.Action) bool {
		wasSent := action.Kind == model.ListAdd && !action.FirstSentAt.IsZero()
		return wasSent && action.List == f.List && action.Reasons().Src == label.Src
	}
	switch {
	case f.Label != label.Val:
		return false
	case f.Labeler == "", f.Labeler == label.Src.String():
		return true
	}
	return !f.Prune && slices.ContainsFunc(account.Actions, addedByIt)
}

func (l Lists) adds(account Account, list string, best *claim) bool {
	isMember := slices.ContainsFunc(account.Items, func(item model.ListItem) bool { return item.List == list })
	hasAction := func(states ...model.ActionState) bool {
		return slices.ContainsFunc(account.Actions, func(a model.Action) bool {
			return a.List == list && slices.Contains(states, a.State)
		})
	}
	switch {
	case isMember, l.Exempt[account.DID], !best.holds:
		return false
	case best.mayJoin, hasAction(model.Sending):
		return true
	}
	// What was planned stays while its labeler is only behind. It is not sent meanwhile.
	return slices.Contains(l.Followed, best.Src.String()) && hasAction(model.Planned, model.GivenUp)
}

// planRemoval takes the account's best claim to the item's list, or nil if it never had a label for that.
func (l Lists) planRemoval(account Account, item model.ListItem, best *claim, plan *ListPlan) {
	isKept := slices.ContainsFunc(l.Feeds, func(f Feed) bool { return f.List == item.List && !f.DryRun })
	isPruned := slices.ContainsFunc(l.Feeds, func(f Feed) bool { return f.List == item.List && f.Prune })
	removalKey := key(model.ListRemove, item.List, item.Rkey)
	is := func(state model.ActionState) bool {
		return slices.ContainsFunc(account.Actions, func(a model.Action) bool {
			return a.Key == removalKey && a.State == state
		})
	}
	switch {
	case !isKept:
	case best != nil && !best.holds,
		is(model.Sending), // one that may have happened is finished, and the account is then added again
		best == nil && isPruned && is(model.Planned):
		plan.Wanted = append(plan.Wanted, removal(item, removalKey, best))
	case best == nil && isPruned && slices.Contains(l.Whole, item.List):
		plan.Prunes = append(plan.Prunes, removal(item, removalKey, nil))
	}
}

// Prune reports how many accounts the removals from one list would take off it, and whether that may be done unasked.
func Prune(removals []model.Action, members int) (accounts int, isAllowed bool) {
	dids := map[syntax.DID]bool{}
	for _, action := range removals {
		dids[action.DID] = true
	}
	return len(dids), 2*len(dids) <= members
}

func addition(did syntax.DID, on roll, best *claim) model.Action {
	action := listAction(model.ListAdd, did, on.list, best, "has the label "+best.Val)
	action.Key = key(model.ListAdd, on.list, did)
	if on.dryRun {
		action.State, action.Key = model.DryRun, "dry "+action.Key
	}
	return action
}

func removal(item model.ListItem, key string, best *claim) model.Action {
	why := "pruned: it never had the label"
	if best != nil && best.Neg {
		why = "the label " + best.Val + " was negated"
	} else if best != nil {
		why = "the label " + best.Val + " has expired"
	}
	action := listAction(model.ListRemove, item.DID, item.List, best, why)
	action.Rkey, action.Key = item.Rkey, key
	return action
}

func listAction(kind model.ActionKind, did syntax.DID, list string, best *claim, why string) model.Action {
	action := model.Action{
		State: model.Planned, Kind: kind, URI: did.String(), DID: did, List: list, Source: model.ByList, Rule: list,
	}
	evidence := struct {
		Why     string      `json:"why"`
		LabelID *int64      `json:"label_id"`
		Src     *syntax.DID `json:"src"`
	}{Why: why}
	if best != nil {
		action.Val, action.RuleName = best.Val, best.ruleName
		evidence.LabelID, evidence.Src = &best.ID, &best.Src
	}
	data, _ := json.Marshal(evidence) // plain data
	action.Evidence = model.RawJSON(data)
	return action
}
