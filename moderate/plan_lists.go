package moderate

import (
	"maps"
	"slices"

	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/moderate/decide"
	"skywatch/store"
)

// listsReady reports whether the copy of the lists can be planned on.
func (m *Moderator) listsReady() bool {
	return len(m.Rules.Lists) == 0 || m.members.usable && !m.members.CompletedAt.IsZero()
}

// planLists lets SQL find the accounts with their labels and items, and decide say where each belongs.
func (m *Moderator) planLists(tx *store.Tx) error {
	if !m.listsReady() {
		return nil
	}
	lists := decide.Lists{Feeds: m.ready.Feeds, Own: m.ready.Own.DID, Followed: m.ready.Followed, Exempt: m.exempt()}
	p, err := m.newAccountPlanner(tx, store.ListPlanner, len(lists.Feeds) > 0, lists.Feeds, lists.Followed)
	if p == nil {
		return err
	}
	labelID, hasAny, err := p.chooseAccounts(each(lists.Feeds, func(f decide.Feed) string { return f.Label }))
	if err != nil || !hasAny && !m.ForcePrune {
		return err
	}
	for _, feed := range lists.Feeds {
		if feed.Prune && (p.params.endsSweep() || m.ForcePrune) {
			lists.Whole = append(lists.Whole, feed.List)
		}
	}
	p.params.Pruned = lists.Whole
	prunes := map[string][]model.Action{}
	wants := func(some part) ([]model.Action, error) { return p.wantItems(lists, some, prunes) }
	if err := p.inParts("plan/lists", p.params, wants); err != nil {
		return err
	}
	for _, list := range slices.Sorted(maps.Keys(prunes)) {
		if err := m.prune(tx, list, prunes[list]); err != nil {
			return err
		}
	}
	return m.reconcile(p, labelID)
}

// wantItems sets the prunes aside by list, to be judged together.
func (p *planner) wantItems(lists decide.Lists, some part, prunes map[string][]model.Action) ([]model.Action, error) {
	known := accounts{}
	err := run.InOrder(
		func() error { return store.Each(p.tx, "plan/labels_of", some, known.addLabel) },
		func() error { return store.Each(p.tx, "plan/items_of", some, known.addItem) },
		func() error { return store.Each(p.tx, "plan/list_actions_of", some, known.addAction) },
	)
	if err != nil {
		return nil, err
	}
	var wanted []model.Action
	var presumed []model.ListItem
	for _, account := range known {
		plan := lists.Wants(*account, p.params.Now)
		wanted, presumed = append(wanted, plan.Wanted...), append(presumed, plan.Presumed...)
		for _, removal := range plan.Prunes {
			prunes[removal.List] = append(prunes[removal.List], removal)
		}
	}
	return wanted, p.tx.Exec("plan/presume", presumed)
}

func (m *Moderator) prune(tx *store.Tx, list string, removals []model.Action) error {
	size, err := store.One[struct{ Members int }](tx, "plan/members", struct{ List string }{list})
	if err != nil {
		return err
	}
	pruned, isAllowed := decide.Prune(removals, size.Members)
	if isAllowed || m.ForcePrune {
		return tx.Exec("plan/want", removals)
	}
	m.Job.Warn("pruning would remove %d of the %d members of %s, and was refused: check the label, "+
		"then run `skywatch sync --force-prune`",
		pruned, size.Members, list)
	return nil
}
