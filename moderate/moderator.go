// Package moderate is the gate before every action, and the plan behind it. Assess says what may be done now. The plan
// turns rules and stored facts into an outbox, inside a run's transaction; delivery follows the commit.
package moderate

import (
	"fmt"
	"log/slog"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/job"
	"skywatch/moderate/outbox"
	"skywatch/moderate/rules"
	"skywatch/store"
)

// Options are the settings that bear on acting and downloading.
type Options struct {
	Files                 rules.Files
	Following             model.Following
	Verify                bool // signatures
	CaptureLabels         []string
	ListOwner, OwnLabeler syntax.AtIdentifier // DID and LABELER_DID
	Login                 string
	HasPassword           bool
	Apply                 bool
	NeverFetch            []string
	GuardSlips            []string
	Caps                  outbox.Caps
}

// LoadRules reads the rules, and checks that the settings can serve them.
func (o Options) LoadRules(log *slog.Logger) (*rules.Set, error) {
	set, err := rules.Load(o.Files)
	if err != nil {
		return nil, err
	}
	if set.HasFiles() || o.Apply {
		log.Info(set.Loaded())
	}
	switch {
	case len(set.Lists) > 0 && o.ListOwner == "" && o.Login == "":
		return nil, config.Errorf("%s needs DID or BSKY_HANDLE: the account that hosts the lists",
			config.Absolute(o.Files.Lists))
	case set.HasEvents() && o.OwnLabeler == "" && o.Following.Count() > 1:
		return nil, config.Errorf("several labelers are captured, so the rules need LABELER_DID: " +
			"the one whose labels count and whose Ozone gets the actions")
	case o.Apply && set.Any() && (o.Login == "" || !o.HasPassword):
		return nil, config.Errorf("APPLY_ACTIONS=true needs BSKY_HANDLE and BSKY_PASSWORD")
	}
	return set, nil
}

// Moderator applies the rules in one run: Open, then Commit and Deliver.
type Moderator struct {
	Options
	Job    *job.Job
	Client *fetch.Client
	Rules  *rules.Set // as last read without a fault
	// ForcePrune lets pruning empty most of a list. RereadLists reads the lists in full, however recently that was done.
	ForcePrune, RereadLists bool
	// RetryNow tries a login at once, unless the last one was refused.
	RetryNow bool
	// Undelivered is the errors of delivering actions.
	Undelivered []string

	bindings   []model.Binding
	checked    []model.Binding // those of them that are in use
	isUnsure   bool            // of what the rules are, or of whom they name
	remembered []syntax.DID
	vocabulary []string
	members    members

	// Commit sets these.
	reading      Reading
	ready        Readiness
	places       map[string]place // of the planners that have moved on, by name
	plannedSince time.Time
	due          *outbox.Outbox // nil if nothing is to be sent
}

// Open opens the job, binds the handles in the rules and the settings, and then takes the caller's step.
func (m *Moderator) Open(load store.Step) error {
	m.reread()
	needsNetwork := len(m.handles()) > 0
	steps := []store.Step{m.load}
	if !needsNetwork {
		steps = append(steps, load)
	}
	if err := m.Job.Open(steps...); err != nil || !needsNetwork {
		return err
	}
	ctx, cancel := m.Job.Phase(0.25)
	defer cancel()
	m.bindHandles(ctx)
	return m.Job.Peek(load)
}

func (m *Moderator) load(tx *store.Tx) (err error) {
	if m.bindings, err = tx.Bindings(); err != nil {
		return err
	}
	if m.remembered, err = tx.OwnLabelers(); err != nil {
		return err
	}
	if len(m.Rules.Lists) > 0 {
		if m.members.listRead, err = store.One[listRead](tx, "lists/read", nil); err != nil {
			return err
		}
	}
	if len(m.NeverFetch) == 0 {
		return nil
	}
	terms, err := tx.Vocabulary()
	m.vocabulary = each(terms, func(term store.Term) string { return term.Val })
	return err
}

// reread takes up the rule files as they are now, and reports whether they have changed.
func (m *Moderator) reread() (hasChanged bool) {
	hasChanged = m.Rules.HasChanged()
	if hasChanged {
		set, err := m.LoadRules(m.Job.Log)
		if err != nil {
			m.isUnsure = true
			m.Job.Degrade(fmt.Errorf("the rules have changed and cannot be used, so no action is planned or sent: %w", err))
			return false
		}
		m.Rules = set
	}
	for _, warning := range m.Rules.Warnings {
		m.Job.Warn("%s", warning)
	}
	return hasChanged
}

// NamedLabeler is LABELER_DID, or empty.
func (m *Moderator) NamedLabeler() syntax.DID { return model.BindingsOf(m.bindings).DID(m.OwnLabeler) }

func (m *Moderator) assess(reading Reading) Readiness {
	return Assess(Facts{
		Options: m.Options, Reading: reading, Rules: m.Rules, IsUnsure: m.isUnsure,
		Stored: m.Job.Streams(model.LabelStream), Vocabulary: m.vocabulary,
		Named: m.NamedLabeler(), Remembered: m.remembered, ListHost: m.members.DID, Lists: m.members.Lists,
	})
}

// MayDownload reports whether blobs may be downloaded now, and if not says why.
func (m *Moderator) MayDownload(reading Reading) bool {
	answer := m.assess(reading).Download
	if !answer.Yes {
		m.Job.Warn("%s", answer.Why)
	}
	return answer.Yes
}
