package moderate

import (
	"fmt"
	"slices"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
	"skywatch/moderate/rules"
	"skywatch/store"
)

// fullPlanEvery bounds how long anything that a planner failed to notice, such as a clock set back, can go unplanned.
const fullPlanEvery = 24 * time.Hour

const labelsPerShard = 200_000

// planner works out what its rules want of the accounts in scope, drops from the outbox what is no longer wanted, and
// adds what is. It looks only at accounts that changed since its last plan, unless the rules have.
type planner struct {
	tx     *store.Tx
	rules  *rules.Set
	params planParams
	shards int // a full plan takes the accounts in this many parts, to bound its memory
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

// Plan brings the outbox in line with the rules and the stored data, and returns how many actions it added. Call it
// only when every label up to now has been read and verified.
func (m *Moderator) Plan(tx *store.Tx) (int, error) {
	events, err := m.planEvents(tx)
	if err != nil {
		return 0, err
	}
	items, err := m.planLists(tx)
	return events + items, err
}

// newPlanner returns nil if there are no rules and never were.
func (m *Moderator) newPlanner(tx *store.Tx, name string, hasRules bool, inputs ...any) (*planner, error) {
	p := &planner{tx: tx, rules: m.Rules, shards: 1, params: planParams{Name: name, Now: model.Now(), Labeler: m.Labeler, Verify: m.Settings.VerifySignatures, ForcePrune: m.ForcePrune}}
	last, err := store.One[planState](tx, "plan/planner", p.params)
	if err != nil || !hasRules && last.PlannedAt.IsZero() {
		return nil, err
	}
	p.params.planState = last
	p.params.Fingerprint = rules.Digest(inputs, m.Rules.Allowed, p.params.Verify)
	p.params.Full = p.params.Fingerprint != last.Fingerprint || m.ForcePrune ||
		p.params.Now.Sub(last.FullAt) > fullPlanEvery || p.params.Now.Before(last.PlannedAt)
	return p, nil
}

// run stages the labels that the rules mention, runs the scripts that fill the table "wanted", and reconciles.
func (p *planner) run(labels []string, scripts ...string) (int, error) {
	type value struct{ Val string }
	type account struct{ DID syntax.DID }
	if err := store.Stage(p.tx, "staged_values", each(labels, func(val string) value { return value{val} })); err != nil {
		return 0, err
	}
	if err := store.Stage(p.tx, "staged_allowed", each(p.rules.Allowed, func(did syntax.DID) account { return account{did} })); err != nil {
		return 0, err
	}
	changed, err := p.tx.ExecTemplate("plan/scope", p.params)
	if err != nil || changed == 0 && !p.params.Full {
		return 0, err // the next plan starts from the same place
	}
	total := 0
	for shard := range p.shards {
		inScope := "did IN (FROM scope)"
		if p.params.Full {
			inScope = fmt.Sprintf("(did IS NOT NULL AND hash(did) %% %d = %d)", p.shards, shard)
		}
		added := 0 // by the last script
		for _, name := range slices.Concat([]string{"plan/standing"}, scripts, []string{"plan/reconcile"}) {
			if added, err = p.tx.ExecTemplate(name, p.params, "{{in scope}}", inScope); err != nil {
				return 0, err
			}
		}
		total += added
	}
	return total, nil
}

func each[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}
