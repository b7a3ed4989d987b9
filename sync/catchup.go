package sync

import (
	"context"
	"sync/atomic"
	"time"

	"skywatch/fetch"
	"skywatch/internal/model"
)

const (
	labelsPerRound     = maxQueueItems    // as many as a round can hydrate, which keeps its memory low
	pauseBetweenRounds = 20 * time.Second // while a host's rate limit allows nothing
	maxPausedRounds    = 45
)

// Meter is a catch-up's progress, which may be read while it runs.
type Meter struct {
	Labels  atomic.Int64 // read
	Fetched atomic.Int64 // subjects and blobs
	Unread  atomic.Int64 // seqs, by estimate
	Queued  atomic.Int64 // due subjects and blobs
}

func (m *Meter) fetched() {
	m.Fetched.Add(1)
	m.Queued.Add(-1)
}

// catchUp repeats a run until there is nothing more to do, or a round achieves nothing. Work that fails during the
// catch-up is not due again before its end. It returns the last round's summary, with the counts of all.
func catchUp(ctx context.Context, options Options, round func(Options) (*run, error)) (model.Run, error) {
	var total model.Run
	var undelivered []string // later rounds do not retry these, so they must not hide them
	options.dueBy = model.Now()
	for rounds, paused := 0, 0; ; rounds++ {
		r, err := round(options)
		if rounds == 0 {
			total = r.summary
		} else {
			total = total.Then(r.summary)
		}
		if len(undelivered) > 0 && total.Outcome == model.RunOK {
			total.Outcome, total.Errors = model.RunDegraded, undelivered
		} else if r.outbox != nil && r.summary.Outcome == model.RunDegraded {
			undelivered = r.summary.Errors
		}
		hasWork := r.summary.Due > 0 && !options.NoHydrate || r.unverified
		switch {
		case err != nil, ctx.Err() != nil, r.summary.Outcome == model.RunReset:
			return total, err
		case r.midway || hasWork && len(r.subjects)+len(r.downloads)+len(r.labels.Verdicts) > 0:
			paused = 0
		case r.summary.Stopped != model.RateLimit || paused == maxPausedRounds || !fetch.Sleep(ctx, pauseBetweenRounds):
			return total, nil
		default:
			paused++
		}
		options.Cursor, options.RetryNow, options.RetryFailed, options.RereadLists, options.estimated = nil, false, false, false, true
	}
}

// estimateUnread finds each stream's head to within a few percent, by probing.
func (r *run) estimateUnread(ctx context.Context, followers []*follower) {
	ctx, cancel := context.WithTimeout(ctx, min(timeLeft(ctx)/4, 5*time.Second))
	defer cancel()
	for _, f := range followers {
		prober := newProber(ctx, r.client, f.stream.URL, f.trusted)
		low, high := int64(0), int64(0) // more than low seqs are unread, and at most high
		for ask := int64(1000); ctx.Err() == nil && ask < 1<<40; {
			isHead, answered := prober.probe(ctx, f.stream.Cursor+ask)
			if isHead {
				high = ask
			} else {
				low = ask
			}
			if ask = (low + high) / 2; high == 0 {
				ask = 8 * low
			}
			if !answered || high > 0 && high-low <= max(high/16, 1000) {
				r.meter.Unread.Add(max(low, (low+high)/2))
				break
			}
		}
	}
}
