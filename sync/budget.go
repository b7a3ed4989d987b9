package sync

import (
	"context"
	"time"

	"skywatch/internal/model"
)

// gracePeriod is how long a run may take to commit after a signal. Docker kills at ten seconds.
const gracePeriod = 8 * time.Second

// budget shares a run's time out among its phases.
type budget struct {
	ctx     context.Context // ends on a signal
	grace   context.Context // outlasts ctx by the grace period; for the database
	end     time.Time       // of the network's share
	actEnd  time.Time       // of delivering actions
	release func()
}

func newBudget(ctx context.Context, total time.Duration, acting bool) budget {
	grace, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(gracePeriod, cancel) })
	end, reserved := time.Now().Add(total), min(total/5, 20*time.Second) // for the commit
	actEnd := end.Add(-reserved / 2)
	if acting {
		reserved += total / 5
	}
	return budget{ctx: ctx, grace: grace, end: end.Add(-reserved), actEnd: actEnd, release: func() { stop(); cancel() }}
}

// phase gives a share of the time that is left. What a phase does not use goes to the later ones.
func (b budget) phase(share float64) (context.Context, context.CancelFunc) {
	return context.WithTimeout(b.ctx, time.Duration(share*float64(time.Until(b.end))))
}

// spent says why a phase ran out of time.
func (b budget) spent() model.Stop {
	if b.ctx.Err() != nil {
		return model.Interrupted
	}
	return model.MaxDuration
}

// timeLeft is how long ctx, a phase, will last.
func timeLeft(ctx context.Context) time.Duration {
	deadline, _ := ctx.Deadline()
	return time.Until(deadline)
}
