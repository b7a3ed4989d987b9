package rules

import (
	"slices"
	"strings"
	"time"

	"skywatch/internal/jsregex"
	"skywatch/internal/model"
	"skywatch/internal/text"
)

// maxTimeouts is how often a rule may run out of time before it is left out for the rest of the run.
const maxTimeouts = 20

// ruleTime is what one rule may take over all the fields of one text, of which a post can have thousands.
const ruleTime = 250 * time.Millisecond

// Finding is a rule whose pattern was found in a text, or could not be searched for.
type Finding struct {
	Rule    string   `json:"rule"`
	Where   string   `json:"where"`
	Label   string   `json:"label"`
	Field   string   `json:"field"`
	Text    string   `json:"text"`
	Actions []string `json:"actions"`
	// Except says why the rule does not match after all.
	Except   string `json:"except,omitempty"`
	DryRun   bool   `json:"dry_run,omitempty"`
	fullPath string // Where, for messages
	TimedOut bool   `json:"-"`
}

// match is the finding as evidence.
func (f Finding) match(t Text) model.Match {
	return model.Match{
		Rule: f.Rule, Source: model.ByText, Label: f.Label, URI: t.URI, DID: t.DID, Field: f.Field,
		Text: strings.Clone(text.Clip(f.Text, 300)), DryRun: f.DryRun,
	}
}

// TextMatcher applies the text rules. It is not safe for concurrent use.
type TextMatcher struct {
	groups   []*ruleGroup
	timeouts map[*textRule]int
	matched  map[*textRule]int
}

// ruleGroup is the rules that see the same text.
type ruleGroup struct {
	target      Target
	normalize   bool
	rules       []*textRule
	withdrawing []*textRule // those of them that withdraw their label
	sieve       *jsregex.Sieve
	mayMatch    []bool
	tested      int
}

// TextMatcher makes a matcher.
func (set *Set) TextMatcher() *TextMatcher {
	m := &TextMatcher{timeouts: map[*textRule]int{}, matched: map[*textRule]int{}}
	for i, rule := range set.texts {
		at := slices.IndexFunc(m.groups, func(g *ruleGroup) bool {
			return g.target == rule.target && g.normalize == rule.normalize
		})
		if at < 0 {
			at, m.groups = len(m.groups), append(m.groups, &ruleGroup{target: rule.target, normalize: rule.normalize})
		}
		m.groups[at].rules = append(m.groups[at].rules, &set.texts[i])
	}
	for _, g := range m.groups {
		patterns := make([]*jsregex.Pattern, len(g.rules))
		for i, rule := range g.rules {
			patterns[i] = rule.check
			if rule.Does(model.Unlabel) {
				g.withdrawing = append(g.withdrawing, rule)
			}
		}
		g.sieve = jsregex.NewSieve(patterns)
		g.mayMatch = make([]bool, len(g.rules))
	}
	return m
}

func (m *TextMatcher) tests(target Target) bool {
	return slices.ContainsFunc(m.groups, func(g *ruleGroup) bool { return g.target == target })
}

// Find returns a finding for each rule whose pattern is in the text. Those without Except are matches.
func (m *TextMatcher) Find(t Text) (findings []Finding) {
	for _, g := range m.groups {
		if g.target != t.Target {
			continue
		}
		g.tested++
		fields := t.fields
		if g.normalize {
			fields = normalized(fields)
		}
		clear(g.mayMatch)
		for _, f := range fields {
			g.sieve.Sift(f.text, g.mayMatch)
		}
		for i, rule := range g.rules {
			if g.mayMatch[i] {
				if finding, found := m.apply(rule, t, fields); found {
					findings = append(findings, finding)
				}
			}
		}
	}
	return findings
}

func normalized(fields []field) []field {
	plain := make([]field, len(fields))
	for i, f := range fields {
		plain[i] = field{f.name, text.Normalize(f.text)}
	}
	return plain
}

// apply treats a pattern that runs out of time, the whitelist too, as no match.
func (m *TextMatcher) apply(rule *textRule, t Text, fields []field) (f Finding, found bool) {
	deadline := time.Now().Add(ruleTime)
	search := func(pattern *jsregex.Pattern) (name, text string, found bool) {
		for _, field := range fields {
			if pattern == nil || f.TimedOut || !rule.tests(field.name) {
				continue
			}
			text, found, err := pattern.Find(field.text)
			if found {
				return field.name, text, true
			} else if f.TimedOut = err != nil || time.Now().After(deadline); f.TimedOut {
				m.timeouts[rule]++
			}
		}
		return "", "", false
	}
	f = Finding{
		Rule: rule.ID, Where: rule.asNamed, fullPath: rule.Where, Label: rule.Label, DryRun: rule.DryRun,
		TimedOut: m.timeouts[rule] >= maxTimeouts,
	}
	f.Field, f.Text, found = search(rule.check)
	if !found && !f.TimedOut {
		return f, false
	}
	f.Actions = rule.describe()
	switch _, excuse, excused := search(rule.whitelist); {
	case f.TimedOut:
		f.Except = "its pattern takes too long"
	case excused:
		f.Except = `its whitelist matches "` + excuse + `"`
	case slices.Contains(rule.Exempt, t.DID):
		f.Except = "the account is exempt"
	case !rule.fitsLanguage(t, f.Field):
		f.Except = "it is only for the languages " + strings.Join(rule.languages, ", ")
	default:
		m.matched[rule]++
	}
	return f, true
}

func (r *textRule) tests(field string) bool {
	return len(r.reads) == 0 || slices.Contains(r.reads, field)
}

// fitsLanguage goes by the author's own words, and if those are too few, by the field that matched.
func (r *textRule) fitsLanguage(t Text, matchedField string) bool {
	if len(r.languages) == 0 {
		return true
	}
	samples := []string{t.prose}
	at := slices.IndexFunc(t.fields, func(f field) bool { return f.name == matchedField })
	if t.fields[at].text != t.prose {
		samples = append(samples, t.fields[at].text)
	}
	return slices.ContainsFunc(languagesOf(t.Langs, samples...), func(code string) bool {
		return slices.Contains(r.languages, code)
	})
}

func (r *ContentRule) describe() []string {
	actions := make([]string, len(r.Effects))
	for i, effect := range r.Effects {
		target := "account"
		if effect.OnPost {
			target = "post"
		}
		actions[i] = string(effect.Kind) + " " + target
	}
	return actions
}
