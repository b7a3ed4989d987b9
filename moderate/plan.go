package moderate

import (
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/moderate/decide"
	"skywatch/moderate/rules"
	"skywatch/store"
)

const (
	// mostChanged is how many changed accounts one plan takes. If there are more, a sweep finds them.
	mostChanged = 25_000
	// accountsPerPart is how many accounts are in memory at a time.
	accountsPerPart = 20_000
	// allKeys is how many keys a DID can have. A sweep of the accounts goes by those.
	allKeys = 1 << 32
)

// planner works out what its rules want of the accounts in scope, drops from the outbox what is no longer wanted, and
// adds what is.
type planner struct {
	tx     *store.Tx
	rules  *rules.Set
	report *run.Report
	params planParams
}

type planParams struct {
	place
	step
	Name                  string
	Now                   time.Time
	BeginsAnew            bool // it leaves what has changed to a sweep
	MostAccounts, PerPart int
	Vals                  []string // the labels that the rules mention
	Pruned                []string // the lists that it may begin to prune
	Labeler               syntax.DID
	Verify                bool
}

// plan brings the outbox in line with the rules and the stored data, or takes one step toward that.
func (m *Moderator) plan(tx *store.Tx) error {
	m.places, m.due = map[string]place{}, nil
	if !m.ready.Act.Yes {
		return m.findDue(tx)
	}
	if err := tx.InOrder(m.planEvents, m.planLists, m.findDue); err != nil || m.IsSweeping() {
		return err
	}
	return m.tellOfPlan(tx)
}

// IsSweeping reports whether the last plan left steps to take.
func (m *Moderator) IsSweeping() bool {
	for _, place := range m.places {
		if place.isSweeping() {
			return true
		}
	}
	return false
}

func (m *Moderator) eventsAreStale() bool {
	return m.places[imagePlanner].IsStale || m.places[store.EventPlanner].IsStale
}

// newPlanner returns nil if there are no rules and never were.
func (m *Moderator) newPlanner(tx *store.Tx, name string, hasRules bool, inputs ...any) (*planner, error) {
	p := &planner{tx: tx, rules: m.Rules, report: m.Job.Report, params: planParams{
		Name: name, Now: tx.Now(), MostAccounts: mostChanged, PerPart: accountsPerPart, Labeler: m.ready.Own.DID,
		Verify: m.Verify,
	}}
	last, err := store.One[place](tx, "plan/planner", p.params)
	if err != nil || !hasRules && last.PlannedAt.IsZero() {
		return nil, err
	}
	p.params.place = last
	p.params.Fingerprint = rules.Digest(inputs...)
	if p.params.Fingerprint != last.Fingerprint {
		p.beginAnew()
	}
	return p, nil
}

// newAccountPlanner is newPlanner for rules that decide about accounts.
func (m *Moderator) newAccountPlanner(tx *store.Tx, name string, hasRules bool, inputs ...any) (*planner, error) {
	p, err := m.newPlanner(tx, name, hasRules, inputs, m.ready.Own.DID, m.Rules.Allowed, m.Verify)
	switch {
	case p == nil:
	case p.params.Now.Before(p.params.PlannedAt):
		p.beginAnew()
	case !p.params.isSweeping() && p.params.Now.Sub(p.params.FullAt) > sweepEvery:
		p.params.sweep(p.params.Now)
	}
	return p, err
}

func (p *planner) beginAnew() {
	p.params.sweep(p.params.Now)
	p.params.BeginsAnew, p.params.IsStale = true, true
}

// chooseAccounts finds those that have changed, and the next step of a sweep. It returns the newest label's id, and
// reports whether there is any account to plan for.
func (p *planner) chooseAccounts(vals []string) (labelID int64, hasAny bool, err error) {
	p.params.Vals = vals
	size, err := store.One[struct{ Changed, LabelID, Rows int64 }](p.tx, "plan/changed", p.params)
	if size.Changed == mostChanged {
		p.beginAnew()
		return p.chooseAccounts(vals)
	}
	steps := 1 + size.Rows/rowsPerStep
	p.params.step = p.params.nextStep(allKeys, allKeys/steps+1)
	return size.LabelID, size.Changed > 0 || p.params.isSweeping(), err
}

// accounts is what is known of some of the chosen accounts.
type accounts map[syntax.DID]*decide.Account

func (a accounts) of(did syntax.DID) *decide.Account {
	if a[did] == nil {
		a[did] = &decide.Account{DID: did}
	}
	return a[did]
}

func (a accounts) addLabel(l decide.Label)  { a.of(l.DID).Labels = append(a.of(l.DID).Labels, l) }
func (a accounts) addMatch(m decide.Match)  { a.of(m.DID).Matches = append(a.of(m.DID).Matches, m) }
func (a accounts) addItem(i model.ListItem) { a.of(i.DID).Items = append(a.of(i.DID).Items, i) }
func (a accounts) addAction(x model.Action) { a.of(x.DID).Actions = append(a.of(x.DID).Actions, x) }

// part is a number that stands for some of the chosen accounts.
type part struct{ Part int }

// inParts begins a plan with the operation of that name, and then has wants say what is wanted of each part.
func (p *planner) inParts(name string, input any, wants func(part) ([]model.Action, error)) error {
	found, err := store.One[struct{ Parts int }](p.tx, name, input)
	for i := 0; i < found.Parts && err == nil; i++ {
		var wanted []model.Action
		if wanted, err = wants(part{i}); err == nil {
			err = p.tx.Exec("plan/want", wanted)
		}
	}
	return err
}

// reconcile brings the outbox in line with what is wanted.
func (m *Moderator) reconcile(p *planner, labelID int64) error {
	added, err := p.tx.Change("plan/reconcile", p.params)
	if err != nil {
		return err
	}
	m.Job.Summary.Planned += added
	return m.moveOn(p, labelID)
}

func (m *Moderator) exempt() map[syntax.DID]bool {
	exempt := map[syntax.DID]bool{}
	for _, did := range m.Rules.Allowed {
		exempt[did] = true
	}
	return exempt
}

// moveOn saves the planner's place after a plan.
func (m *Moderator) moveOn(p *planner, labelID int64) error {
	next := p.params
	next.LabelID, next.PlannedAt, next.Unswept = labelID, next.Now, next.StepFrom
	next.IsStale = next.IsStale && next.isSweeping()
	m.places[next.Name] = next.place
	return p.tx.Exec("plan/save_planner", next)
}

func each[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}
