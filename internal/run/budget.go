// Package run holds what the stages of a run share: its time, the report that they write to, and a meter of their
// progress.
package run

import (
	"context"
	"time"
)

// gracePeriod is how long a run may take to commit after a signal. Docker kills at ten seconds.
const gracePeriod = 8 * time.Second

// Budget shares a run's time out among its phases.
type Budget struct {
	// Grace outlasts a signal by the grace period. It is for the database.
	Grace context.Context
	// Release frees the budget's timers.
	Release func()

	ctx    context.Context // ends on a signal
	end    time.Time       // of the network's share
	actEnd time.Time       // of delivering actions
}

// NewBudget starts the clock. With acting, it sets time aside for delivering actions.
func NewBudget(ctx context.Context, total time.Duration, acting bool) Budget {
	grace, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(gracePeriod, cancel) })
	end, reserved := time.Now().Add(total), min(total/5, 20*time.Second) // for the commit
	actEnd := end.Add(-reserved / 2)
	if acting {
		reserved += total / 5
	}
	return Budget{ctx: ctx, Grace: grace, end: end.Add(-reserved), actEnd: actEnd, Release: func() { stop(); cancel() }}
}

// Extend gives back time that the run spent waiting for its turn.
func (b *Budget) Extend(waited time.Duration) {
	b.end, b.actEnd = b.end.Add(waited), b.actEnd.Add(waited)
}

// Phase gives a share of the time that is left before the commit. What a phase does not use goes to the later ones.
func (b Budget) Phase(share float64) (context.Context, context.CancelFunc) {
	return context.WithTimeout(b.ctx, time.Duration(share*float64(time.Until(b.end))))
}

// AfterCommit gives a share of the time that is left for what follows a commit.
func (b Budget) AfterCommit(share float64) (context.Context, context.CancelFunc) {
	return context.WithTimeout(b.ctx, time.Duration(share*float64(time.Until(b.actEnd))))
}

// TimeLeft is how long ctx, a phase, will last.
func TimeLeft(ctx context.Context) time.Duration {
	deadline, _ := ctx.Deadline()
	return time.Until(deadline)
}

// Part gives a share of what is left of a phase.
func Part(ctx context.Context, share float64) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, time.Duration(share*float64(TimeLeft(ctx))))
}

// InOrder takes the steps until one fails.
func InOrder(steps ...func() error) error {
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}
