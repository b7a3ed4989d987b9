package rules

import (
	"cmp"
	"strings"

	"skywatch/internal/model"
)

// Threshold acts on an account that has enough labeled posts within a window of time.
type Threshold struct {
	Options
	Rule           string // stays the same when the numbers or the comment change
	Labels         []string
	Threshold      int
	WindowSeconds  float64
	AccountLabel   string
	AccountComment string
	Kinds          []model.ActionKind
}

// Terms changes whenever an edit could make the rule act on a burst that it passed over before.
func (t Threshold) Terms() string { return Digest(t.Threshold, t.WindowSeconds, t.Kinds, t.DryRun) }

func parseThreshold(e *entry) Threshold {
	const day, ever = 24 * 60 * 60, 3000 * 365
	rule := Threshold{
		Labels: e.labels("label", "labels"), Threshold: e.integer("threshold", 0, 1, 1_000_000),
		AccountLabel: e.label("accountLabel"), AccountComment: e.text("accountComment"),
	}
	if rule.Threshold == 0 {
		e.fail("threshold", "is missing")
	}
	days, window := e.number("windowDays", 0, 0.0001, 36500), e.number("window", 0, 0.0001, 36500)
	unit := map[string]float64{"minute": 60, "hour": 60 * 60, "day": day}[strings.TrimSuffix(e.keyword("windowUnit"), "s")]
	if window > 0 && days > 0 {
		e.fail("window", "give either this or windowDays")
	} else if (window > 0) != (unit > 0) {
		e.fail("windowUnit", "must be minutes, hours or days, and goes with window")
	}
	rule.WindowSeconds = cmp.Or(window*unit, days*day, ever*day)
	for _, effect := range e.effects(effectFlag{"toLabel", model.AddLabel, false, true}, reportAcct, commentAcct) {
		rule.Kinds = append(rule.Kinds, effect.Kind)
	}
	e.gives("accountLabel", rule.AccountLabel)
	e.reads("label", rule.Labels...)
	rule.Rule = strings.Join(rule.Labels, ",") + ">" + rule.AccountLabel
	rule.Options = e.options()
	return rule
}
