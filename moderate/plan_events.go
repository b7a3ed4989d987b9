package moderate

import (
	"slices"
	"time"

	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/moderate/decide"
	"skywatch/moderate/rules"
	"skywatch/store"
)

// planEvents lets SQL find the accounts and their history, and decide say what the rules want of each.
func (m *Moderator) planEvents(tx *store.Tx) error {
	content, err := m.contentRules(tx)
	if err != nil {
		return err
	}
	if err := m.matchImages(tx); err != nil || m.eventsAreStale() {
		return err
	}
	p, err := m.newAccountPlanner(tx, store.EventPlanner, m.Rules.HasEvents(), m.Rules.Thresholds, content)
	if p == nil {
		return err
	}
	policy := decide.Policy{
		Content: map[string][]rules.ContentRule{}, Exempt: m.exempt(), LabelsReadAt: m.ready.Own.ReadAt,
	}
	labels := []string{model.TakedownLabel, model.SuspendLabel}
	for _, rule := range content {
		policy.Content[rule.ID] = append(policy.Content[rule.ID], rule)
		labels = append(labels, rule.Label)
	}
	for _, rule := range m.Rules.Thresholds {
		labels = append(append(labels, rule.AccountLabel), rule.Labels...)
	}
	labelID, hasAny, err := p.chooseAccounts(labels)
	if err != nil || !hasAny {
		return err // the next plan starts from the same place
	}
	if policy.Thresholds, err = p.thresholds(); err != nil {
		return err
	}
	wants := func(some part) ([]model.Action, error) { return p.wantEvents(policy, some) }
	if err := p.inParts("plan/events", p.withCounts(content), wants); err != nil {
		return err
	}
	return m.reconcile(p, labelID)
}

// contentRules makes a dry run of each rule that is held.
func (m *Moderator) contentRules(tx *store.Tx) ([]rules.ContentRule, error) {
	content := m.Rules.ContentRules()
	if len(content) == 0 {
		return nil, nil
	}
	err := store.Each(tx, "plan/held", nil, func(held rules.Tally) {
		for i, rule := range content {
			if rule.ID == held.Rule && rule.MayRunAway() {
				content[i].DryRun = true
				m.Job.Warn("%s: the rule is held and does nothing, because it matched %d of the %d texts that were scanned: "+
					"correct its pattern, "+
					`or if that is right, give it "maxPerDay". See `+"`skywatch actions --state dry_run`",
					rule.Where, held.Matched, held.Tested)
			}
		}
	})
	return content, err
}

// Hold adds a scan's tallies to the earlier ones, and holds the rules that match too much. It belongs in the
// transaction that stores their matches.
func Hold(fresh []rules.Tally) store.Step {
	return func(tx *store.Tx) error {
		earlier, err := store.Select[rules.Tally](tx, "scan/tallies", nil)
		if err != nil || len(earlier)+len(fresh) == 0 {
			return err
		}
		var verdict struct{ Runaways, Open []rules.Tally }
		verdict.Runaways, verdict.Open = rules.Runaways(earlier, fresh)
		return tx.Exec("scan/hold", verdict)
	}
}

// eventParams tell SQL which posts go toward a threshold, so that it can pass over accounts with too few.
type eventParams struct {
	planParams
	Counted  []countedLabel
	Tracking []struct{ Rule string }
}

type countedLabel struct {
	Val       string
	Threshold int
}

func (p *planner) withCounts(content []rules.ContentRule) eventParams {
	params := eventParams{planParams: p.params}
	for _, rule := range p.rules.Thresholds {
		for _, val := range rule.Labels {
			params.Counted = append(params.Counted, countedLabel{val, rule.Threshold})
		}
	}
	for _, rule := range content {
		if rule.Does(rules.Track) && !rule.DryRun {
			params.Tracking = append(params.Tracking, struct{ Rule string }{rule.ID})
		}
	}
	return params
}

// thresholds gives each rule its reach.
func (p *planner) thresholds() (all []decide.Threshold, err error) {
	type reach struct {
		Rule, Terms      string
		Since, NotBefore time.Time
	}
	terms := each(p.rules.Thresholds, func(rule rules.Threshold) reach {
		return reach{Rule: rule.Rule, Terms: rule.Terms()}
	})
	stored, err := store.Select[reach](p.tx, "plan/terms", struct {
		Now   time.Time
		Terms []reach
	}{p.params.Now, terms})
	for i, rule := range p.rules.Thresholds {
		at := slices.IndexFunc(stored, func(r reach) bool { return r.Rule == rule.Rule && r.Terms == terms[i].Terms })
		if at >= 0 {
			all = append(all, decide.Threshold{Threshold: rule, Since: stored[at].Since, NotBefore: stored[at].NotBefore})
		}
	}
	return all, err
}

func (p *planner) wantEvents(policy decide.Policy, some part) (wanted []model.Action, err error) {
	known := accounts{}
	err = run.InOrder(
		func() error { return store.Each(p.tx, "plan/labels_of", some, known.addLabel) },
		func() error { return store.Each(p.tx, "plan/matches_of", some, known.addMatch) },
		func() error { return store.Each(p.tx, "plan/actions_of", some, known.addAction) },
	)
	for _, account := range known {
		wanted = append(wanted, policy.Wants(*account, p.params.Now)...)
	}
	return wanted, err
}
