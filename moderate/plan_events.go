package moderate

import (
	"slices"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/moderate/decide"
	"skywatch/moderate/rules"
	"skywatch/store"
)

// planEvents lets SQL find the accounts and their history, and decide say what the rules want of each.
func (m *Moderator) planEvents(tx *store.Tx) (int, error) {
	content, err := m.contentRules(tx)
	if err != nil {
		return 0, err
	}
	if err := m.matchImages(tx); err != nil || m.eventsAreStale() {
		return 0, err
	}
	p, err := m.newAccountPlanner(tx, store.EventPlanner, m.Rules.HasEvents(), m.Rules.Thresholds, content)
	if p == nil {
		return 0, err
	}
	policy := decide.Policy{Content: map[string][]rules.ContentRule{}, Exempt: map[syntax.DID]bool{}, LabelsReadAt: m.own.ReadAt}
	labels := []string{model.TakedownLabel, model.SuspendLabel}
	for _, rule := range content {
		policy.Content[rule.ID], labels = append(policy.Content[rule.ID], rule), append(labels, rule.Label)
	}
	for _, rule := range m.Rules.Thresholds {
		labels = append(append(labels, rule.AccountLabel), rule.Labels...)
	}
	for _, did := range m.Rules.Allowed {
		policy.Exempt[did] = true
	}
	labelID, hasAny, err := p.chooseAccounts(labels)
	if err != nil || !hasAny {
		return 0, err // the next plan starts from the same place
	}
	if err := p.countTracked(content); err != nil {
		return 0, err
	}
	if policy.Thresholds, err = p.thresholds(); err != nil {
		return 0, err
	}
	added, err := p.reconcile(func() error { return p.wantEvents(policy) })
	if err != nil {
		return 0, err
	}
	return added, m.moveOn(p, labelID)
}

// contentRules makes a dry run of each rule that is held.
func (m *Moderator) contentRules(tx *store.Tx) ([]rules.ContentRule, error) {
	content := m.Rules.ContentRules()
	if len(content) == 0 {
		return nil, nil
	}
	err := store.Each(tx, "plan/held", nil, func(held rules.Runaway) {
		for i, rule := range content {
			if rule.ID == held.Rule && rule.MayRunAway() {
				content[i].DryRun = true
				m.Reporter.Warn("%s: the rule is held and does nothing, because it matched %d of the %d texts of a scan: correct its pattern, "+
					`or if that is right, give it "maxPerDay". See `+"`skywatch actions --state dry_run`", rule.Where, held.Matched, held.Tested)
			}
		}
	})
	return content, err
}

// Hold records the rules that matched too much of a scan. It belongs in the transaction that stores their matches.
func Hold(tx *store.Tx, runaways []rules.Runaway) error {
	_, err := store.Merge(tx, "staged_runaways", runaways, "scan/hold", nil)
	return err
}

// countTracked counts the new posts that go toward a threshold. It leaves SQL knowing which those are, so that it can
// pass over accounts with too few.
func (p *planner) countTracked(content []rules.ContentRule) error {
	type counted struct {
		Val       string
		Threshold int
	}
	var labels []counted
	for _, rule := range p.rules.Thresholds {
		for _, val := range rule.Labels {
			labels = append(labels, counted{val, rule.Threshold})
		}
	}
	var tracking []struct{ Rule string }
	for _, rule := range content {
		if rule.Does(rules.Track) && !rule.DryRun {
			tracking = append(tracking, struct{ Rule string }{rule.ID})
		}
	}
	if err := store.Stage(p.tx, "staged_counted", labels); err != nil {
		return err
	}
	if err := store.Stage(p.tx, "staged_tracking", tracking); err != nil {
		return err
	}
	return p.tx.Exec("plan/tracked", p.params)
}

// thresholds gives each rule its reach.
func (p *planner) thresholds() (all []decide.Threshold, err error) {
	type reach struct {
		Rule, Terms      string
		Since, NotBefore time.Time
	}
	terms := each(p.rules.Thresholds, func(rule rules.Threshold) reach { return reach{Rule: rule.Rule, Terms: rule.Terms()} })
	if p.params.BeginsAnew { // which any change to the rules brings about
		if err := store.Stage(p.tx, "staged_terms", terms); err != nil {
			return nil, err
		}
		if err := p.tx.Exec("plan/terms", p.params); err != nil {
			return nil, err
		}
	}
	stored, err := store.Select[reach](p.tx, "plan/reach", nil)
	for i, rule := range p.rules.Thresholds {
		if at := slices.IndexFunc(stored, func(r reach) bool { return r.Rule == rule.Rule && r.Terms == terms[i].Terms }); at >= 0 {
			all = append(all, decide.Threshold{Threshold: rule, Since: stored[at].Since, NotBefore: stored[at].NotBefore})
		}
	}
	return all, err
}

func (p *planner) wantEvents(policy decide.Policy) error {
	found, err := p.exec("plan/candidates")
	if err != nil || found == 0 {
		return err
	}
	accounts, err := p.candidates()
	if err != nil {
		return err
	}
	var wanted []model.Action
	for _, account := range accounts {
		wanted = append(wanted, policy.Wants(*account, p.params.Now)...)
	}
	_, err = store.Merge(p.tx, "staged_actions", wanted, "plan/want", nil)
	return err
}

func (p *planner) candidates() (map[syntax.DID]*decide.Account, error) {
	accounts := map[syntax.DID]*decide.Account{}
	of := func(did syntax.DID) *decide.Account {
		if accounts[did] == nil {
			accounts[did] = &decide.Account{DID: did}
		}
		return accounts[did]
	}
	takeLabel := func(l decide.Label) { of(l.DID).Labels = append(of(l.DID).Labels, l) }
	takeMatch := func(m decide.Match) { of(m.DID).Matches = append(of(m.DID).Matches, m) }
	takeAction := func(a model.Action) { of(a.DID).Actions = append(of(a.DID).Actions, a) }
	return accounts, run.InOrder(
		func() error { return store.Each(p.tx, "plan/labels_of", nil, takeLabel) },
		func() error { return store.Each(p.tx, "plan/matches_of", nil, takeMatch) },
		func() error { return store.Each(p.tx, "plan/actions_of", nil, takeAction) },
	)
}
