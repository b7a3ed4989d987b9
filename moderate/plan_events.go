package moderate

import (
	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/moderate/rules"
	"skywatch/store"
)

func (m *Moderator) planEvents(tx *store.Tx) (int, error) {
	type exemption struct {
		Rule string
		DID  syntax.DID
	}
	labels := []string{"!takedown", "!suspend"}
	var effects []rules.Effect
	var exemptions []exemption
	for _, rule := range m.Rules.ContentRules() {
		labels, effects = append(labels, rule.Label), append(effects, rule.Effects...)
		for _, did := range rule.Exempt {
			exemptions = append(exemptions, exemption{rule.ID, did})
		}
	}
	for _, rule := range m.Rules.Thresholds {
		labels = append(append(labels, rule.AccountLabel), rule.Labels...)
	}
	p, err := m.newPlanner(tx, "events", m.Rules.HasEvents(), m.Labeler, m.Rules.Thresholds, m.Rules.ContentRules())
	if p == nil {
		return 0, err
	}
	if p.params.Full {
		size, err := store.One[struct{ Labels int }](tx, "plan/size", nil)
		if p.shards += size.Labels / labelsPerShard; err != nil {
			return 0, err
		}
	}
	if err := p.matchImages(); err != nil {
		return 0, err
	}
	if err := store.Stage(tx, "staged_thresholds", m.Rules.Thresholds); err != nil {
		return 0, err
	}
	if err := store.Stage(tx, "staged_effects", effects); err != nil {
		return 0, err
	}
	if err := store.Stage(tx, "staged_exempt", exemptions); err != nil {
		return 0, err
	}
	return p.run(labels, "plan/own_labels", "plan/thresholds", "plan/matches")
}
