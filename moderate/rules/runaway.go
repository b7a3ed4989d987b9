package rules

// A rule that matches over one text in runawayShare, among at least runawaySample, more likely has a typo than a wave
// of spam.
const (
	runawayShare  = 20
	runawaySample = 1000
)

// Runaway is a text rule that matched too much.
type Runaway struct {
	Rule            string
	Matched, Tested int
}

// MayRunAway reports whether nothing of the rule's own would limit the harm of a typo.
func (o Options) MayRunAway() bool { return !o.DryRun && o.MaxPerDay == NoLimit }

// Runaways lists the rules that matched too many of the texts so far.
func (m *TextMatcher) Runaways() (found []Runaway) {
	for _, g := range m.groups {
		for _, rule := range g.rules {
			if matched := m.matched[rule]; rule.MayRunAway() && g.tested >= runawaySample && matched*runawayShare > g.tested {
				found = append(found, Runaway{rule.ID, matched, g.tested})
			}
		}
	}
	return found
}
