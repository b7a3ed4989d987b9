// Package moderate turns rules and stored data into planned actions, inside a run's transaction, and delivers them
// afterwards.
package moderate

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/config"
	"skywatch/internal/model"
)

// Rules is every rule file, read and checked.
type Rules struct {
	Warnings []string
	// Needed is the labels whose whole history the rules must see.
	Needed []string

	settings   *config.Settings
	lists      []listRule
	thresholds []thresholdRule
	images     []imageRule
	texts      []textRule
	allowed    []syntax.DID
	problems   []error
}

// Load reads the rule files. Its error is a *config.Error.
func Load(settings *config.Settings) (*Rules, error) {
	r := &Rules{settings: settings}
	if settings.RulesDir == "" { // the demo, which must not read the user's files
		return r, nil
	}
	named := func(path, byDefault string) ruleFile { return ruleFile{path, path == byDefault} }
	inDir := func(name string) ruleFile { return ruleFile{filepath.Join(settings.RulesDir, name), true} }
	if _, err := os.Stat(settings.RulesDir); err != nil && settings.RulesDir != "rules" {
		r.problems = append(r.problems, fmt.Errorf("RULES_DIR: %w", err))
	}
	r.lists = readEntries(r, named(settings.ListsFile, "lists.json"), parseList)
	r.thresholds = readEntries(r, named(settings.TrackedLabelsFile, "tracked-labels.json"), parseThreshold)
	r.images = readEntries(r, inDir("blobs.json"), parseImageRule)
	for _, target := range []Target{Posts, Handles, Profiles} {
		r.texts = append(r.texts, readEntries(r, inDir(string(target)+".json"), target.parse)...)
	}
	r.allowed = readEntries(r, inDir("allow.json"), func(e *entry) syntax.DID {
		if e.value.IsObject() {
			e.optionalText("comment")
			return e.did("did", e.text("did"))
		}
		return e.did("did", e.value.String())
	})
	if len(r.problems) > 0 {
		return nil, &config.Error{Err: errors.Join(r.problems[:min(len(r.problems), model.MaxRemarks)]...)}
	}
	return r, nil
}

// CanScan reports whether any rule looks at content.
func (r *Rules) CanScan() bool { return len(r.images)+len(r.texts) > 0 }

func (r *Rules) hasEvents() bool { return len(r.thresholds) > 0 || r.CanScan() }

// Any reports whether there is a rule at all.
func (r *Rules) Any() bool { return len(r.lists) > 0 || r.hasEvents() }

// CheckAccounts reports a setting that these rules need before they can be planned or applied.
func (r *Rules) CheckAccounts() error {
	s := r.settings
	switch {
	case len(r.lists) > 0 && s.DID == "" && s.Handle == "":
		return config.Errorf("%s needs DID or BSKY_HANDLE: the account that hosts the lists", s.ListsFile)
	case r.hasEvents() && s.LabelerDID == "" && len(s.StreamURLs)+len(s.Labelers) > 1:
		return config.Errorf("several labelers are captured, so the rules need LABELER_DID: the one whose labels count and whose Ozone gets the actions")
	case s.ApplyActions && r.Any() && (s.Handle == "" || s.Password == ""):
		return config.Errorf("APPLY_ACTIONS=true needs BSKY_HANDLE and BSKY_PASSWORD")
	}
	return nil
}

// needs checks that a label which a rule reads is among those captured.
func (e *entry) needs(field string, labels ...string) {
	s := e.rules.settings
	e.rules.Needed = append(e.rules.Needed, labels...)
	for _, label := range labels {
		if len(s.CaptureLabels) > 0 && !slices.Contains(s.CaptureLabels, label) && !slices.Contains(s.NeverFetchLabels, label) {
			e.fail(field, "the rule must see the label %s and its negations, but CAPTURE_LABELS drops it: add it there", label)
		}
	}
}

// digest names a value by its content.
func digest(values ...any) string {
	hash := sha256.New()
	_ = json.NewEncoder(hash).Encode(values) // plain data
	return fmt.Sprintf("%.6x", hash.Sum(nil))
}

type listRule struct {
	Labels []string
	Rkey   string
	Prune  bool
}

func parseList(e *entry) listRule {
	rule := listRule{Labels: e.labels("label", "labels"), Rkey: strings.TrimSpace(e.text("rkey")), Prune: e.flag(false, "prune")}
	if _, err := syntax.ParseRecordKey(rule.Rkey); err != nil {
		e.fail("rkey", "must be the last part of the list's address, such as 3l4xjy5dxyz2a")
	}
	e.needs("label", rule.Labels...)
	return rule
}

func (l listRule) uri(owner syntax.DID) string {
	return "at://" + owner.String() + "/app.bsky.graph.list/" + l.Rkey
}

type thresholdRule struct {
	Entry          int    // tells apart entries of one Rule
	Rule           string // stays the same when the numbers or the comment change
	Labels         []string
	Threshold      int
	WindowSeconds  float64
	AccountLabel   string
	AccountComment string
	Kinds          []string
}

func parseThreshold(e *entry) thresholdRule {
	const day, ever = 24 * 60 * 60, 3000 * 365
	rule := thresholdRule{
		Labels: e.labels("label", "labels"), Threshold: e.integer("threshold", 0, 1, 1_000_000),
		AccountLabel: e.label("accountLabel"), AccountComment: e.text("accountComment"),
	}
	if rule.Threshold == 0 {
		e.fail("threshold", "is missing")
	}
	days, window := e.number("windowDays", 0, 0.0001, 36500), e.number("window", 0, 0.0001, 36500)
	unit := map[string]float64{"minute": 60, "hour": 60 * 60, "day": day}[strings.TrimSuffix(strings.ToLower(e.optionalText("windowUnit")), "s")]
	if window > 0 && days > 0 {
		e.fail("window", "give either this or windowDays")
	} else if (window > 0) != (unit > 0) {
		e.fail("windowUnit", "must be minutes, hours or days, and goes with window")
	}
	rule.WindowSeconds = cmp.Or(window*unit, days*day, ever*day)
	for _, effect := range e.effects(effectFlag{"toLabel", model.AddLabel, false, true}, reportAcct, commentAcct) {
		rule.Kinds = append(rule.Kinds, string(effect.Kind))
	}
	e.needs("accountLabel", rule.AccountLabel)
	e.needs("label", rule.Labels...)
	rule.Rule = strings.Join(rule.Labels, ",") + ">" + rule.AccountLabel
	rule.Entry = e.index
	return rule
}

// effect is one thing that a rule does on a match.
type effect struct {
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

func (e *entry) effects(flags ...effectFlag) (effects []effect) {
	for _, flag := range flags {
		if e.flag(flag.byDefault, strings.Fields(flag.names)...) {
			effects = append(effects, effect{Kind: flag.kind, OnPost: flag.onPost})
		}
	}
	return effects
}

// matchRule is what rules that look at content have in common.
type matchRule struct {
	ID      string // changes with what the rule matches, not with what it does
	Label   string
	Effects []effect
	Exempt  []syntax.DID
}

// matchRule reads the common fields. what is all that decides whether the rule matches.
func (e *entry) matchRule(what any, flags ...effectFlag) matchRule {
	rule := matchRule{Label: e.label("label"), Effects: e.effects(flags...), Exempt: e.exemptDIDs()}
	rule.ID = rule.Label + "#" + digest(what)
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
