// Package moderate turns rules and stored data into planned actions, inside a run's transaction, and delivers them
// afterwards.
package moderate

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
