package moderate

import (
	"cmp"
	"slices"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/moderate/rules"
	"skywatch/store"
)

// listsReady reports whether the copy of the lists can be planned on.
func (m *Moderator) listsReady() bool {
	return len(m.Rules.Lists) == 0 || m.members.usable && !m.members.CompletedAt.IsZero()
}

// feed is one label of a list's entry.
type feed struct {
	List, Label, Name string
	Labeler           string   // empty for all
	Ready             []string // the labelers whose labels may add members now
	Prune, DryRun     bool
}

// feeds lists what goes into the lists that exist, and says what waits. Pruning needs every label that covers a list.
func (m *Moderator) feeds() (feeds []feed, waits []string) {
	unready := map[string]bool{}
	for _, rule := range m.Rules.Lists {
		entry := feed{List: rule.URI(m.members.DID), Name: rule.Name, Prune: rule.Prune, DryRun: rule.DryRun}
		if !slices.Contains(m.members.Lists, entry.List) {
			continue
		}
		read := m.labelersOf(rule)
		if rule.Labeler != "" {
			entry.Labeler = cmp.Or(read[0].DID.String(), rule.Labeler)
		}
		if at := slices.IndexFunc(read, func(l Labeler) bool { return l.Unready != "" }); at >= 0 {
			unready[entry.List] = true
			waits = append(waits, rule.Where+": additions and pruning wait, because "+read[at].Unready)
		} else {
			entry.Ready = read.dids()
		}
		for _, entry.Label = range rule.Labels {
			feeds = append(feeds, entry)
		}
	}
	for i := range feeds {
		feeds[i].Prune = feeds[i].Prune && !unready[feeds[i].List]
	}
	return feeds, waits
}

// labelersOf returns those whose labels an entry reads.
func (m *Moderator) labelersOf(rule rules.List) Labelers {
	if rule.Labeler == "" {
		if len(m.labelers) > 1 {
			m.Reporter.Warn(`%s: several labelers are captured, and a label from any of them puts an account on the list: give the entry a "labeler"`, rule.Where)
		}
		return m.labelers
	}
	named, isFollowed := m.labelers.named(rule.Labeler)
	if !isFollowed {
		named.Unready = "its labeler is not captured"
		m.Reporter.Warn("%s: the labeler %s is not captured, so the entry adds nobody: add it to LABELER", rule.Where, rule.Labeler)
	}
	return Labelers{named}
}

func (m *Moderator) planLists(tx *store.Tx, feeds []feed) (int, error) {
	if !m.listsReady() {
		return 0, nil
	}
	p, err := m.newAccountPlanner(tx, store.ListPlanner, len(feeds) > 0, feeds, m.labelers.dids())
	if p == nil {
		return 0, err
	}
	labelID, hasAny, err := p.chooseAccounts(each(feeds, func(f feed) string { return f.Label }))
	if err != nil || !hasAny && !m.ForcePrune {
		return 0, err
	}
	for _, f := range feeds {
		if f.Prune && (p.params.endsSweep() || m.ForcePrune) {
			p.params.Pruned = append(p.params.Pruned, f.List)
		}
	}
	type account struct{ DID syntax.DID }
	if err := store.Stage(tx, "staged_allowed", each(m.Rules.Allowed, func(did syntax.DID) account { return account{did} })); err != nil {
		return 0, err
	}
	if err := store.Stage(tx, "staged_lists", feeds); err != nil {
		return 0, err
	}
	added, err := p.reconcile(func() error {
		_, err := p.exec("plan/lists")
		return err
	})
	if err != nil {
		return 0, err
	}
	if err := m.moveOn(p, labelID); err != nil {
		return 0, err
	}
	return added, store.Each(tx, "plan/refused_prunes", nil, func(refused struct {
		List            string
		Pruned, Members int
	}) {
		m.Reporter.Warn("pruning would remove %d of the %d members of %s, and was refused: check the label, then run `skywatch sync --force-prune`",
			refused.Pruned, refused.Members, refused.List)
	})
}
