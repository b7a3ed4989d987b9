package moderate

import (
	"fmt"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
	"skywatch/moderate/rules"
	"skywatch/store"
)

// fullPlanEvery bounds how long anything that a planner failed to notice, such as a clock set back, can go unplanned.
const fullPlanEvery = 24 * time.Hour

// planner works out what its rules want of the accounts in scope, drops from the outbox what is no longer wanted, and
// adds what is. It looks only at accounts that changed since its last plan, unless the rules have.
type planner struct {
	tx       *store.Tx
	rules    *rules.Set
	reporter Reporter
	params   planParams
	shards   int    // a full plan takes the accounts in this many parts, to bound its memory
	inScope  string // SQL that chooses the accounts of the present part
}

// planState is a row of planners.
type planState struct {
	Fingerprint string
	LabelID     int64
	PlannedAt   time.Time
	FullAt      time.Time
}

type planParams struct {
	planState
	Name       string
	Full       bool
	Now        time.Time
	Labeler    syntax.DID
	Followed   []string
	Verify     bool
	ForcePrune bool
}

// Save stores what ReadLists found. It belongs in the run's transaction whether or not the run can plan.
func (m *Moderator) Save(tx *store.Tx) error {
	if err := m.members.save(tx, model.Now()); err != nil || !m.members.completed {
		return err
	}
	return tx.Replan()
}

// Planned is what a plan came to.
type Planned struct {
	Added   int      // actions
	Tried   int      // actions of rules that only show what they would do
	Dropped int      // actions that were waiting
	Waits   []string // what was not planned, and why
}

// Plan brings the outbox in line with the rules and the stored data. A rule waits for the labelers that it reads.
func (m *Moderator) Plan(tx *store.Tx, labelers Labelers) (Planned, error) {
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

// newPlanner returns nil if there are no rules and never were.
func (m *Moderator) newPlanner(tx *store.Tx, name string, hasRules bool, inputs ...any) (*planner, error) {
	p := &planner{tx: tx, rules: m.Rules, reporter: m.Reporter, shards: 1, params: planParams{
		Name: name, Now: model.Now(), Labeler: m.own.DID, Followed: m.labelers.dids(),
		Verify: m.Settings.VerifySignatures, ForcePrune: m.ForcePrune,
	}}
	last, err := store.One[planState](tx, "plan/planner", p.params)
	if err != nil || !hasRules && last.PlannedAt.IsZero() {
		return nil, err
	}
	p.params.planState = last
	p.params.Fingerprint = rules.Digest(inputs, m.own.DID, m.Rules.Allowed, p.params.Verify)
	p.params.Full = p.params.Fingerprint != last.Fingerprint || m.ForcePrune ||
		p.params.Now.Sub(last.FullAt) > fullPlanEvery || p.params.Now.Before(last.PlannedAt)
	return p, nil
}

// run stages the labels that the rules mention. For each part of the accounts in scope, want then fills the table
// "wanted", and the outbox is reconciled with that.
func (p *planner) run(labels []string, want func() error) (added int, err error) {
	type value struct{ Val string }
	if err := store.Stage(p.tx, "staged_values", each(labels, func(val string) value { return value{val} })); err != nil {
		return 0, err
	}
	changed, err := p.tx.ExecTemplate("plan/scope", p.params)
	if err != nil || changed == 0 && !p.params.Full {
		return 0, err // the next plan starts from the same place
	}
	for shard := range p.shards {
		if p.inScope = "did IN (FROM scope)"; p.params.Full {
			p.inScope = fmt.Sprintf("(did IS NOT NULL AND hash(did) %% %d = %d)", p.shards, shard)
		}
		if _, err := p.exec("plan/standing"); err != nil {
			return 0, err
		}
		if err := want(); err != nil {
			return 0, err
		}
		more, err := p.exec("plan/reconcile")
		if added += more; err != nil {
			return 0, err
		}
	}
	return added, nil
}

func (p *planner) exec(script string) (changed int, err error) {
	return p.tx.ExecTemplate(script, p.params, "{{in scope}}", p.inScope)
}

func each[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}
