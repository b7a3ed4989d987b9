// Package rules reads the rule files into a Set, and matches texts and images against it. Files and values go in, and
// findings come out: it knows neither the database nor the network.
package rules

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/config"
	"skywatch/internal/model"
)

// Set is every rule file, read and checked.
type Set struct {
	Warnings []string
	// Needed is the labels whose whole history the rules must see.
	Needed []string
	// Labels is those that the rules read or give.
	Labels     []NamedLabel
	Lists      []List
	Thresholds []Threshold
	// Allowed is the accounts against which no rule acts.
	Allowed []syntax.DID
	// Handles count only once Bind has been told whose they are.
	Handles []NamedHandle

	from     Files
	files    []loadedFile
	contents map[string]string // by path, of every file that was looked for
	allowed  []syntax.AtIdentifier
	images   []imageRule
	texts    []textRule
	problems []error
}

// Files says where the rules are, and what they must know of the settings.
type Files struct {
	Lists, Thresholds, Dir string
	EnvFile                string // strays are looked for beside it too
	HammingThreshold       int
	Captured               []string // the labels that are kept; all if there are none
}

// Load reads the rule files. Its error is a *config.Error.
func Load(from Files) (*Set, error) {
	set := &Set{from: from, contents: map[string]string{}}
	if from.Dir == "" { // the demo, which must not read the user's files
		return set, nil
	}
	named := func(path, byDefault string) ruleFile { return ruleFile{path, path == byDefault} }
	inDir := func(name string) ruleFile { return ruleFile{filepath.Join(from.Dir, name), true} }
	if _, err := os.Stat(config.Absolute(from.Dir)); err != nil && from.Dir != "rules" {
		set.problems = append(set.problems, fmt.Errorf("RULES_DIR: %w", err))
	}
	var disabled []*entry
	set.Lists, disabled = readRules(set, named(from.Lists, "lists.json"), parseList)
	pausePruning(set.Lists, disabled)
	set.Thresholds, _ = readRules(set, named(from.Thresholds, "tracked-labels.json"), parseThreshold)
	set.images, _ = readRules(set, inDir("blobs.json"), parseImageRule)
	for _, target := range []Target{Posts, Handles, Profiles} {
		texts, _ := readRules(set, inDir(string(target)+".json"), target.parse)
		set.texts = append(set.texts, texts...)
	}
	for _, e := range set.entries(inDir("allow.json")) {
		set.allowed = append(set.allowed, parseAllowed(e))
		e.checkUnused()
	}
	if len(set.problems) > 0 {
		return nil, &config.Error{Err: errors.Join(set.problems[:min(len(set.problems), model.MaxRemarks)]...)}
	}
	set.Bind(nil)
	set.warnOfStrays()
	return set, nil
}

// CanScan reports whether any rule looks at content.
func (set *Set) CanScan() bool { return len(set.images)+len(set.texts) > 0 }

// HasEvents reports whether any rule acts through Ozone, as all but list rules do.
func (set *Set) HasEvents() bool { return len(set.Thresholds) > 0 || set.CanScan() }

// Any reports whether there is a rule at all.
func (set *Set) Any() bool { return len(set.Lists) > 0 || set.HasEvents() }

// ImageRules lists those that look at pictures.
func (set *Set) ImageRules() (all []ContentRule) {
	for _, rule := range set.images {
		all = append(all, rule.ContentRule)
	}
	return all
}

// ContentRules lists the image rules and then the text rules.
func (set *Set) ContentRules() []ContentRule {
	all := set.ImageRules()
	for _, rule := range set.texts {
		all = append(all, rule.ContentRule)
	}
	return all
}

// IDsNamed returns the ids, as in actions.rule, of the content rules and thresholds that have this name or id. It
// leaves out an id that an entry of another name has too.
func (set *Set) IDsNamed(name string) (ids []string) {
	var others []string
	sort := func(id string, rule Options) {
		if rule.Name == name || id == name {
			ids = append(ids, id)
		} else {
			others = append(others, id)
		}
	}
	for _, rule := range set.ContentRules() {
		sort(rule.ID, rule.Options)
	}
	for _, rule := range set.Thresholds {
		sort(rule.Rule, rule.Options)
	}
	return slices.DeleteFunc(ids, func(id string) bool { return slices.Contains(others, id) })
}

// NamedLabel is a label in a rule.
type NamedLabel struct {
	Val, Where string
	IsGiven    bool // by the rule, which otherwise reads it
}

// reads is needs for labels that the rule acts on.
func (e *entry) reads(field string, labels ...string) {
	for _, val := range labels {
		e.rules.Labels = append(e.rules.Labels, NamedLabel{val, e.where, false})
	}
	e.needs(field, labels...)
}

// gives is needs for a label that the rule gives.
func (e *entry) gives(field, label string) {
	e.rules.Labels = append(e.rules.Labels, NamedLabel{label, e.where, true})
	e.needs(field, label)
}

// needs checks that a label which a rule reads is among those captured.
func (e *entry) needs(field string, labels ...string) {
	captured := e.rules.from.Captured
	e.rules.Needed = append(e.rules.Needed, labels...)
	for _, label := range labels {
		if len(captured) > 0 && !slices.Contains(captured, label) {
			e.fail(field, "the rule must see the label %s and its withdrawals, but CAPTURE_LABELS drops it: add it there", label)
		}
	}
}

// Digest names values by their JSON. Databases hold the digests in rules' ids, so what goes into those must not change.
func Digest(values ...any) string {
	hash := sha256.New()
	_ = json.NewEncoder(hash).Encode(values) // plain data
	return fmt.Sprintf("%.6x", hash.Sum(nil))
}
