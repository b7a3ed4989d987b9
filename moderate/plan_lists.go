package moderate

import (
	"slices"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/store"
)

// listsReady reports whether the copy of the lists can be planned on.
func (m *Moderator) listsReady() bool {
	return len(m.Rules.Lists) == 0 || m.members.usable && !m.members.CompletedAt.IsZero()
}

func (m *Moderator) planLists(tx *store.Tx) (int, error) {
	if !m.listsReady() {
		return 0, nil
	}
	type feed struct {
		List, Label string
		Prune       bool
		Captured    []string
	}
	var feeds []feed
	for _, rule := range m.Rules.Lists {
		for _, label := range rule.Labels {
			if uri := rule.URI(m.members.DID); slices.Contains(m.members.Lists, uri) {
				feeds = append(feeds, feed{uri, label, rule.Prune, each(m.Captured, syntax.DID.String)})
			}
		}
	}
	p, err := m.newPlanner(tx, "lists", len(feeds) > 0, feeds)
	if p == nil {
		return 0, err
	}
	if err := store.Stage(tx, "staged_lists", feeds); err != nil {
		return 0, err
	}
	added, err := p.run(each(feeds, func(f feed) string { return f.Label }), "plan/lists")
	if err != nil || !p.params.Full { // only a full plan begins to prune
		return added, err
	}
	return added, store.Each(tx, "plan/refused_prunes", nil, func(refused struct {
		List            string
		Pruned, Members int
	}) {
		m.Reporter.Warn("pruning would remove %d of the %d members of %s, and was refused: check the label, then run `skywatch sync --force-prune`",
			refused.Pruned, refused.Members, refused.List)
	})
}
