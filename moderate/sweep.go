package moderate

import (
	"math"
	"time"
)

const (
	// rowsPerStep bounds the memory and the time of one step of a sweep.
	rowsPerStep = 200_000
	// sweepEvery bounds how long anything that a planner failed to notice, such as a clock set back, can go unplanned.
	sweepEvery = 24 * time.Hour
)

// place is a row of planners: how far a planner has got.
//
// A plan looks at what has changed since the last. When that is not enough, as after a change to the rules, the planner
// sweeps the whole archive: each plan then also takes one step, from the top of a range of numbers down to zero. The
// place is saved with each step, so a sweep can span runs.
type place struct {
	Fingerprint string // of the rules
	LabelID     int64
	PlannedAt   time.Time
	FullAt      time.Time // when the last sweep began
	Unswept     int64     // the next step ends just below this; zero if no sweep is under way
	IsStale     bool      // the accounts that are not swept yet may have actions which the rules no longer want
}

// step is the part of a sweep that one plan takes. The zero value is none.
type step struct{ StepFrom, StepTo int64 }

func (s step) endsSweep() bool { return s.StepFrom == 0 && s.StepTo > 0 }

// sweep begins one. If one is under way, it starts again.
func (p *place) sweep(now time.Time) { p.Unswept, p.FullAt = math.MaxInt64, now }

func (p *place) isSweeping() bool { return p.Unswept > 0 }

// nextStep is for a sweep of the numbers below top. The first step also has any that are higher.
func (p *place) nextStep(top, width int64) step {
	if !p.isSweeping() {
		return step{}
	}
	return step{max(min(p.Unswept, top)-width, 0), p.Unswept}
}
