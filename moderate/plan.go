package moderate

import (
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
	"skywatch/moderate/rules"
	"skywatch/store"
)

const (
	// mostChanged is how many changed accounts one plan takes. If there are more, a sweep finds them.
	mostChanged = 25_000
	// allKeys is how many keys a DID can have. A sweep of the accounts goes by those.
	allKeys = 1 << 32
)

// planner works out what its rules want of the accounts in scope, drops from the outbox what is no longer wanted, and
// adds what is.
type planner struct {
	tx       *store.Tx
	rules    *rules.Set
	reporter Reporter
	params   planParams
}

type planParams struct {
	place
	step
	Name         string
	Now          time.Time
	BeginsAnew   bool // it leaves what has changed to a sweep
	MostAccounts int
	Vals         []string // the labels that the rules mention
	Pruned       []string // the lists that it may begin to prune
	Labeler      syntax.DID
	Followed     []string
	Verify       bool
	ForcePrune   bool
}

// Save stores what ReadLists found. It belongs in the run's transaction whether or not the run can plan.
func (m *Moderator) Save(tx *store.Tx) error {
	if err := m.members.save(tx, model.Now()); err != nil || !m.members.completed {
		return err
	}
	return tx.Replan(store.ListPlanner)
}

// Planned is what a plan came to.
type Planned struct {
	Added   int      // actions
	Tried   int      // actions of rules that only show what they would do
	Dropped int      // actions that were waiting
	Waits   []string // what was not planned, and why
}

// Plan brings the outbox in line with the rules and the stored data, or takes one step toward that. A rule waits for the
// labelers that it reads.
func (m *Moderator) Plan(tx *store.Tx, labelers Labelers) (Planned, error) {
	m.places = map[string]place{}
	if m.IsHeld {
		return Planned{}, nil
	}
	m.labelers = labelers
	if m.own = m.findOwn(); m.own.Unready != "" {
		if !m.Rules.Any() {
			return Planned{}, nil
		}
		return Planned{Waits: []string{"rules wait, because " + m.own.Unready}}, nil
	}
	began := model.Now()
	events, err := m.planEvents(tx)
	if err != nil {
		return Planned{}, err
	}
	feeds, waits := m.feeds()
	items, err := m.planLists(tx, feeds)
	if err != nil {
		return Planned{}, err
	}
	planned, err := store.One[Planned](tx, "plan/outcome", struct{ Since time.Time }{began})
	planned.Added, planned.Waits = events+items, waits
	return planned, err
}

// IsSweeping reports whether the last Plan left steps to take.
func (m *Moderator) IsSweeping() bool {
	for _, place := range m.places {
		if place.isSweeping() {
			return true
		}
	}
	return false
}

// IsStale reports whether some actions wait for those steps.
func (m *Moderator) IsStale() bool { return m.eventsAreStale() || m.places[store.ListPlanner].IsStale }

func (m *Moderator) eventsAreStale() bool {
	return m.places[imagePlanner].IsStale || m.places[store.EventPlanner].IsStale
}

// newPlanner returns nil if there are no rules and never were.
func (m *Moderator) newPlanner(tx *store.Tx, name string, hasRules bool, inputs ...any) (*planner, error) {
	p := &planner{tx: tx, rules: m.Rules, reporter: m.Reporter, params: planParams{
		Name: name, Now: model.Now(), MostAccounts: mostChanged, Labeler: m.own.DID, Followed: m.labelers.dids(),
		Verify: m.Settings.VerifySignatures, ForcePrune: m.ForcePrune,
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
	p, err := m.newPlanner(tx, name, hasRules, inputs, m.own.DID, m.Rules.Allowed, m.Settings.VerifySignatures)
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
	changed, err := p.exec("plan/scope")
	if err != nil {
		return 0, false, err
	}
	if changed == mostChanged {
		p.beginAnew()
	}
	size, err := store.One[struct{ LabelID, Rows int64 }](p.tx, "plan/size", p.params)
	steps := 1 + size.Rows/rowsPerStep
	p.params.step = p.params.nextStep(allKeys, allKeys/steps+1)
	return size.LabelID, changed > 0 || p.params.isSweeping(), err
}

// reconcile has want fill the table "wanted" for the chosen accounts, and brings the outbox in line with that.
func (p *planner) reconcile(want func() error) (added int, err error) {
	if _, err := p.exec("plan/standing"); err != nil {
		return 0, err
	}
	if err := want(); err != nil {
		return 0, err
	}
	return p.exec("plan/reconcile")
}

// moveOn saves the planner's place after a plan.
func (m *Moderator) moveOn(p *planner, labelID int64) error {
	next := p.params
	next.LabelID, next.PlannedAt, next.Unswept = labelID, next.Now, next.StepFrom
	next.IsStale = next.IsStale && next.isSweeping()
	m.places[next.Name] = next.place
	return p.tx.Exec("plan/save_planner", next)
}

func (p *planner) exec(script string) (changed int, err error) {
	return p.tx.ExecTemplate(script, p.params)
}

func each[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}
