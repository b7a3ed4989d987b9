package rules

import "slices"

// A rule that matches over one text in runawayShare, among at least runawaySample, more likely has a typo than a wave
// of spam.
const (
	runawayShare  = 20
	runawaySample = 1000
)

// Tally is how much a rule has matched.
type Tally struct {
	Rule            string
	Matched, Tested int
}

func (t Tally) isRunaway() bool {
	return t.Tested >= runawaySample && t.Matched*runawayShare > t.Tested
}

// MayRunAway reports whether nothing of the rule's own would limit the harm of a typo.
func (o Options) MayRunAway() bool { return !o.DryRun && o.MaxPerDay == NoLimit }

// Runaways adds a scan's tallies to those that earlier scans have left. It returns the rules that match too much, and
// the tallies that are still too small to tell.
func Runaways(earlier, fresh []Tally) (runaways, open []Tally) {
	for _, tally := range fresh {
		sum := tally
		if at := slices.IndexFunc(earlier, func(t Tally) bool { return t.Rule == tally.Rule }); at >= 0 {
			sum.Matched += earlier[at].Matched
			sum.Tested += earlier[at].Tested
		}
		switch {
		case sum.isRunaway():
			runaways = append(runaways, sum)
		case tally.isRunaway():
			runaways = append(runaways, tally)
		case sum.Tested < runawaySample:
			open = append(open, sum)
		}
	}
	return runaways, open
}
