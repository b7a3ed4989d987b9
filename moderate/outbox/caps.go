package outbox

import (
	"cmp"
	"slices"

	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/moderate/rules"
	"skywatch/store"
)

// Caps are the most that all rules together may send in 24 hours.
type Caps struct{ Labels, Reports, Takedowns int }

// dailyCap is a limit that the rules share.
type dailyCap struct {
	name    string
	limit   int
	kinds   []model.ActionKind
	used    int
	byQuota map[*quota]int // has every live rule that sends one of these kinds
}

// admits keeps half of the cap in equal parts, one for each rule, so that no rule can leave another with nothing.
func (c *dailyCap) admits(q *quota) bool {
	part, kept := max(c.limit/(2*max(len(c.byQuota), 1)), 1), 0
	for other, used := range c.byQuota {
		if other != q {
			kept += max(part-used, 0)
		}
	}
	return c.used < c.limit && (c.byQuota[q] < part || c.used+kept < c.limit)
}

// quota is one rule's own limit. Rules with the same name share one.
type quota struct {
	title       string
	limit, used int
}

// allowance is what may still be sent in these 24 hours.
type allowance struct {
	report *run.Report
	caps   []*dailyCap
	byName map[string]*quota
	byRule map[[2]string]*quota // by its id and label
}

func (o *Outbox) allowance(tx *store.Tx) (*allowance, error) {
	a := &allowance{report: o.Report, byName: map[string]*quota{}, byRule: map[[2]string]*quota{}, caps: []*dailyCap{
		{name: "MAX_DAILY_LABELS", limit: o.Caps.Labels, kinds: []model.ActionKind{model.AddLabel, model.Unlabel}},
		{name: "MAX_DAILY_REPORTS", limit: o.Caps.Reports, kinds: []model.ActionKind{model.Report, model.Comment}},
		{name: "MAX_DAILY_TAKEDOWNS", limit: o.Caps.Takedowns, kinds: []model.ActionKind{model.Takedown}},
		{name: "of new list members", limit: dailyPoints / pointsToAdd, kinds: []model.ActionKind{model.ListAdd}},
	}}
	for _, c := range a.caps {
		c.byQuota = map[*quota]int{}
	}
	for _, rule := range o.Rules.ContentRules() {
		var kinds []model.ActionKind
		for _, effect := range rule.Effects {
			kinds = append(kinds, effect.Kind)
		}
		a.enrol(rule.Options, rule.ID, []string{rule.Label}, kinds)
	}
	for _, rule := range o.Rules.Thresholds {
		a.enrol(rule.Options, rule.Rule, []string{rule.AccountLabel}, rule.Kinds)
	}
	for _, rule := range o.Rules.Lists {
		a.enrol(rule.Options, rule.URI(o.ListHost), rule.Labels, []model.ActionKind{model.ListAdd})
	}
	return a, store.Each(tx, "outbox/sent_today", nil, func(sent struct {
		model.Action
		Count int
	}) {
		a.count(sent.Action, sent.Count)
	})
}

func (a *allowance) enrol(rule rules.Options, id string, labels []string, kinds []model.ActionKind) {
	if rule.DryRun {
		return
	}
	q := a.byName[rule.Name]
	if rule.Name == "" {
		q = a.byRule[[2]string{id, labels[0]}]
	}
	if q == nil {
		q = &quota{title: cmp.Or(rule.Name, id), limit: rules.NoLimit}
	}
	if q.limit == rules.NoLimit || rule.MaxPerDay != rules.NoLimit && rule.MaxPerDay < q.limit {
		q.limit = rule.MaxPerDay
	}
	if rule.Name != "" {
		a.byName[rule.Name] = q
	}
	for _, label := range labels {
		a.byRule[[2]string{id, label}] = q
	}
	for _, kind := range kinds {
		if c := a.capOf(kind); c != nil {
			c.byQuota[q] = 0
		}
	}
}

func (a *allowance) capOf(kind model.ActionKind) *dailyCap {
	if at := slices.IndexFunc(a.caps, func(c *dailyCap) bool { return slices.Contains(c.kinds, kind) }); at >= 0 {
		return a.caps[at]
	}
	return nil
}

// quotaOf is nil for a rule that is gone.
func (a *allowance) quotaOf(action model.Action) *quota {
	return cmp.Or(a.byName[action.RuleName], a.byRule[[2]string{action.Rule, action.Val}])
}

func (a *allowance) count(action model.Action, times int) {
	c, q := a.capOf(action.Kind), a.quotaOf(action)
	if c == nil {
		return
	}
	c.used += times
	if q == nil {
		return
	}
	c.byQuota[q] += times
	if action.Kind.IsAdverse() {
		q.used += times
	}
}

// take counts an action if it may be sent, and otherwise says why it waits. What a moderator undoes never does.
func (a *allowance) take(action model.Action) bool {
	c, q := a.capOf(action.Kind), a.quotaOf(action)
	isCounted := a.report.Now().Sub(action.FirstSentAt).Hours() < 24
	switch {
	case c == nil, action.Source == model.ByUndo, isCounted && c.limit > 0:
		return true
	case q != nil && q.limit != rules.NoLimit && q.used >= q.limit && action.Kind.IsAdverse():
		a.report.Warn("the rule %s has reached its maxPerDay of %d, and its other actions wait: see `skywatch actions`",
			q.title, q.limit)
	case c.used >= c.limit:
		a.report.Warn("the daily cap %s=%d is reached, and the rest wait: see `skywatch actions`", c.name, c.limit)
	case !c.admits(q):
		a.report.Warn("what is left of the daily cap %s=%d is kept for other rules, and the actions of %s wait: "+
			"see `skywatch actions`",
			c.name, c.limit, cmp.Or(action.RuleName, action.Rule))
	default:
		a.count(action, 1)
		return true
	}
	return false
}

// admit returns the first of the due actions that may be sent, up to most.
func (o *Outbox) admit(tx *store.Tx, due []model.Action, most int) (batch []model.Action, err error) {
	if len(due) == 0 {
		return nil, nil
	}
	left, err := o.allowance(tx)
	for _, action := range due {
		if err == nil && len(batch) < most && left.take(action) {
			batch = append(batch, action)
		}
	}
	return batch, err
}
