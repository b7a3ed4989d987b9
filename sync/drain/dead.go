package drain

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"skywatch/internal/model"
)

// Most labelers are dead, and waiting for them would take a third of every run. So while others are alive, one that was
// down the last time gets only a glance, which is enough for a healthy server. Now and then a run waits in full.
const (
	glanceTime = 2 * time.Second
	// A full wait comes after as long as the labeler has been down, within these bounds.
	soonestWait = 15 * time.Minute
	latestWait  = 24 * time.Hour
	// longOutage is when a labeler is no longer expected back at any moment.
	longOutage = 5 * time.Minute
)

var errStillSilent = errors.New("it is still silent")

// wasDown is never true of the labeler whose labels the rules act on.
func (d *Drain) wasDown(stream model.Stream) bool {
	isOwn := stream.Src != "" && stream.Src == d.Own
	return !stream.FailingSince.IsZero() && !isOwn
}

func (d *Drain) isDead(stream model.Stream) bool { return !d.Patient && d.wasDown(stream) }

// owesDeadAWait reports whether all labelers were down, or it is time to wait for one. One run then serves them all.
func (d *Drain) owesDeadAWait() bool {
	streams, neverRead := d.Among(d.known)
	isAlive := func(s model.Stream) bool { return !d.wasDown(s) }
	isDue := func(s model.Stream) bool {
		left := s.NextWaitAt.Sub(d.Report.Now())
		return d.wasDown(s) && (left <= 0 || left > latestWait) // the clock may once have been wrong
	}
	areAllDown := len(neverRead) == 0 && !slices.ContainsFunc(streams, isAlive)
	return areAllDown || slices.ContainsFunc(streams, isDue)
}

// glance follows a stream only if it shows a frame, or its end, at once.
func (f *follower) glance(ctx context.Context) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	timer := time.AfterFunc(min(glanceTime, f.Client.Patience), func() {
		if !f.isAlive.Load() {
			cancel(errStillSilent)
		}
	})
	defer timer.Stop()
	f.follow(ctx)
	if errors.Is(context.Cause(ctx), errStillSilent) && !f.isAlive.Load() && f.stream.Stopped != model.CaughtUp {
		f.stream.Stopped, f.err = model.Down, errStillSilent
	}
}

// failureTimes is the stream's FailingSince and NextWaitAt after this reading.
func (f *follower) failureTimes() (since, nextWait time.Time) {
	switch stopped := f.stream.Stopped; {
	case f.isAlive.Load() && stopped != model.Down, stopped == model.CaughtUp:
		return time.Time{}, time.Time{}
	case stopped != model.Down, f.isDead:
		return f.stream.FailingSince, f.stream.NextWaitAt
	}
	now := f.Report.Now()
	since = cmp.Or(f.stream.FailingSince, now)
	return since, now.Add(min(max(now.Sub(since), soonestWait), latestWait))
}

// reportDown gives the labelers that are long dead one error between them, and no catch-up waits for those.
func (d *Drain) reportDown(followers []*follower) {
	var dead []string
	for _, f := range followers {
		switch {
		case f.err == nil, f.stream.Stopped == model.Reset:
		case f.isDead && d.Report.Now().Sub(f.stream.FailingSince) > longOutage:
			dead = append(dead, cmp.Or(f.stream.Labeler, f.stream.URL))
		default:
			d.Report.Outage(f.stream.URL, fmt.Errorf("labeler %s is down: %w", f.stream.URL, f.err))
		}
	}
	if len(dead) > 0 {
		d.Report.Degrade(fmt.Errorf("these labelers are still down: %s. `skywatch sync --retry-now` waits for them, "+
			"and says why", strings.Join(dead, ", ")))
	}
}
