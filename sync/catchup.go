package sync

import (
	"context"
	"time"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/internal/runner"
)

const (
	labelsPerRound     = runner.MaxQueueItems // as many as a round can hydrate, which keeps its memory low
	pauseBetweenRounds = 20 * time.Second     // while a host's rate limit allows nothing
	maxPausedRounds    = 45
)

// catchUp repeats a run until there is nothing more to do, or a round achieves nothing. Work that fails during the
// catch-up is not due again before its end. It returns the last round's summary, with the counts of all.
func catchUp(ctx context.Context, options Options, take func(Options) (*round, error)) (model.Run, error) {
	var total model.Run
	var undelivered []string // later rounds do not retry these, so they must not hide them
	options.dueBy = model.Now()
	for rounds, paused := 0, 0; ; rounds++ {
		r, err := take(options)
		r.meter.Queued.Store(int64(r.Summary.Due))
		if rounds == 0 {
			total = r.Summary
		} else {
			total = total.Then(r.Summary)
		}
		if len(undelivered) > 0 && total.Outcome == model.RunOK {
			total.Outcome, total.Errors = model.RunDegraded, undelivered
		} else if r.HasActed() && r.Summary.Outcome == model.RunDegraded {
			undelivered = r.Summary.Errors
		}
		hasWork := r.Summary.Due > 0 && !options.NoHydrate || r.verified.Unfinished
		switch {
		case err != nil, ctx.Err() != nil, r.Summary.Outcome == model.RunReset:
			return total, err
		case r.drained.Midway || hasWork && len(r.fetcher.Subjects)+len(r.downloads)+len(r.verified.Verdicts) > 0:
			paused = 0
		case r.Summary.Stopped != model.RateLimit || paused == maxPausedRounds || !fetch.Sleep(ctx, pauseBetweenRounds):
			return total, nil
		default:
			paused++
		}
		options.Cursor, options.RetryNow, options.RetryFailed, options.RereadLists, options.estimated = nil, false, false, false, true
	}
}
