package rules

import (
	"slices"
	"strings"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
)

// Effect is one thing that a rule does on a match.
type Effect struct {
	Kind   model.ActionKind
	OnPost bool // or else on its author
	Hours  int
}

// Track is the effect of trackOnly, which thresholds read and nothing sends.
const Track model.ActionKind = "track"

// effectFlag is a field that switches an effect on.
type effectFlag struct {
	names     string // separated by spaces
	kind      model.ActionKind
	onPost    bool
	byDefault bool
}

var (
	labelPost   = effectFlag{"labelPost toLabel", model.AddLabel, true, false}
	reportPost  = effectFlag{"reportPost", model.Report, true, false}
	reportAcct  = effectFlag{"reportAcct", model.Report, false, false}
	commentAcct = effectFlag{"commentAcct", model.Comment, false, false}
)

func (e *entry) effects(flags ...effectFlag) (effects []Effect) {
	for _, flag := range flags {
		if e.flag(flag.byDefault, strings.Fields(flag.names)...) {
			effects = append(effects, Effect{Kind: flag.kind, OnPost: flag.onPost})
		}
	}
	return effects
}

// ContentRule is what rules that look at content have in common.
type ContentRule struct {
	Options
	Where   string // for messages
	asNamed string // for results
	Comment string
	ID      string // changes with what the rule matches, not with what it does
	Label   string
	Effects []Effect
	Exempt  []syntax.DID

	exemptions []syntax.AtIdentifier
}

// Does reports whether the rule has an effect of this kind.
func (r ContentRule) Does(kind model.ActionKind) bool {
	return slices.ContainsFunc(r.Effects, func(effect Effect) bool { return effect.Kind == kind })
}

// LabelsAccount reports whether a match of the rule is a reason for its account to have the label.
func (r ContentRule) LabelsAccount() bool {
	givesLabel := func(effect Effect) bool { return effect.Kind == model.AddLabel && !effect.OnPost }
	return !r.DryRun && (r.Does(model.Unlabel) || slices.ContainsFunc(r.Effects, givesLabel))
}

// contentRule reads the common fields. what is all that decides whether the rule matches.
func (e *entry) contentRule(what any, flags ...effectFlag) ContentRule {
	rule := ContentRule{Label: e.label("label"), Effects: e.effects(flags...), exemptions: e.exemptions()}
	rule.ID = rule.Label + "#" + Digest(what)
	rule.Comment, rule.Options, rule.Where, rule.asNamed = e.text("comment"), e.options(), e.where, e.asNamed
	// Whether a moderator has overruled the rule shows only in these.
	if rule.Does(model.Takedown) {
		e.needs("label", rule.Label, model.TakedownLabel, model.SuspendLabel)
	} else if rule.Does(model.AddLabel) {
		e.gives("label", rule.Label)
	}
	return rule
}
