package rules

import (
	"slices"
	"strings"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
)

// Effect is one thing that a rule does on a match.
type Effect struct {
	Rule    string
	Val     string
	Kind    model.ActionKind
	OnPost  bool // or else on its author
	Comment string
	Hours   int
}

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
	ID      string // changes with what the rule matches, not with what it does
	Label   string
	Effects []Effect
	Exempt  []syntax.DID
}

// Does reports whether the rule has an effect of this kind.
func (r ContentRule) Does(kind model.ActionKind) bool {
	return slices.ContainsFunc(r.Effects, func(effect Effect) bool { return effect.Kind == kind })
}

// contentRule reads the common fields. what is all that decides whether the rule matches.
func (e *entry) contentRule(what any, flags ...effectFlag) ContentRule {
	rule := ContentRule{Label: e.label("label"), Effects: e.effects(flags...), Exempt: e.exemptDIDs()}
	rule.ID = rule.Label + "#" + Digest(what)
	comment := e.text("comment")
	for i := range rule.Effects {
		rule.Effects[i].Rule, rule.Effects[i].Val, rule.Effects[i].Comment = rule.ID, rule.Label, comment
		// Whether a moderator has overruled the rule shows only in these.
		if kind := rule.Effects[i].Kind; kind == model.AddLabel {
			e.needs("label", rule.Label)
		} else if kind == model.Takedown {
			e.needs("label", rule.Label, "!takedown", "!suspend")
		}
	}
	return rule
}
