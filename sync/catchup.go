package sync

import (
	"cmp"
	"context"
	"log/slog"
	"slices"
	"strings"
	"time"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/moderate/rules"
	"skywatch/store"
	"skywatch/sync/drain"
)

const (
	labelsPerRound = 25_000            // keeps a round's memory low
	roundDuration  = 100 * time.Second // so that the streams are read at least every two minutes
	leastTurn      = 5 * time.Second   // of hydration, however many others are waiting
	longestTurn    = time.Hour         // that somebody else may hold the database file
)

// catchUpState is what lasts from one round of a catch-up to the next.
type catchUpState struct {
	turns       *store.Turns
	connections drain.Connections
	lockWait    time.Duration
	isHurried   bool // its rounds are shorter than MAX_DURATION
	isPatient   bool // with labelers that were down
}

// catchUp makes rounds until nothing is left but work that keeps failing. While a stream has more, they take labels
// only. It returns the last round's summary, with the counts of all.
func catchUp(ctx context.Context, setup Setup, set *rules.Set, options Options, log *slog.Logger) (model.Run, error) {
	turns, err := setup.Job.DB.TakeTurns(ctx)
	if err != nil {
		return model.Run{}, err
	}
	defer turns.Unlock()
	state := &catchUpState{
		turns: turns, lockWait: setup.Job.DB.LockWait,
		isHurried: setup.Job.Duration > roundDuration, isPatient: options.retries(),
	}
	setup.Job.Duration = min(setup.Job.Duration, roundDuration)
	defer state.connections.Close()
	estimate := newEstimator(ctx, setup, options.Meter)
	defer estimate.stop()

	var sum roundSum
	pace := pacer{outageLimit: cmp.Or(options.OutageLimit, defaultOutageLimit)}
	for {
		setup.Job.DB.LockWait = state.lockWait
		r, err := newRound(ctx, setup, set, options, log)
		if err != nil {
			return sum.total, err
		}
		r.catchUp = state
		summary, err := r.sync()
		sum.add(r)
		set = r.moderator.Rules
		if err != nil || ctx.Err() != nil || summary.Outcome == model.RunReset {
			return sum.total, err
		}
		pause, goOn := pace.after(r.end(sum.total.StartedAt), time.Now())
		if !goOn {
			return sum.total, nil
		}
		if pause > 0 && len(r.job.Outages) > 0 {
			r.job.Log.Info("waiting for a service to come back", "services", strings.Join(r.job.Outages, ", "))
		}
		estimate.after(r.drained.Streams, r.drained.Midway)
		if err := turns.Yield(ctx, pause); ctx.Err() != nil {
			sum.total.Stopped = model.Interrupted
			return sum.total, nil
		} else if err != nil {
			return sum.total, err
		}
		options.Cursor, options.RetryNow, options.RetryFailed, options.RereadLists = nil, false, false, false
	}
}

func (r *round) end(catchUpBegan time.Time) roundEnd {
	hasContent := r.job.Summary.Due > 0 || r.outlook.LacksContext
	isSweeping := r.moderator.IsSweeping()
	end := roundEnd{
		moreLabels: r.drained.Midway, hasWork: hasContent && !r.options.NoHydrate || r.verified.Unfinished || isSweeping,
		didOldWork: len(r.verified.Verdicts)+r.verified.Rechecked > 0 || r.yielded || isSweeping,
		outages:    r.job.Outages, rateLimited: r.job.Summary.Stopped == model.RateLimit,
		hasDead: slices.ContainsFunc(r.drained.Streams, func(s model.Stream) bool { return s.Stopped == model.Down }),
	}
	note := func(progress model.Progress, labeledAt time.Time) {
		if progress.Reason == model.RateLimited { // it uses no attempt, and may be due again at once
			end.rateLimited = end.rateLimited || end.hasWork
		} else {
			end.didWork, end.didOldWork = true, end.didOldWork || labeledAt.Before(catchUpBegan)
		}
	}
	for _, subject := range r.fetched.Subjects {
		note(subject.Progress, subject.LabeledAt)
	}
	for _, download := range r.fetched.Downloads {
		note(download.Progress, download.LabeledAt)
	}
	for _, post := range r.fetched.Context.Completed() {
		note(model.Progress{}, post.LabeledAt)
	}
	return end
}

// whenTurnIsWanted calls cutShort if somebody waits for the lock. stop ends the watch, and reports whether it did.
func (c *catchUpState) whenTurnIsWanted(cutShort func()) (stop func() bool) {
	ctx, cancel := context.WithCancel(context.Background())
	wanted := make(chan bool)
	go func() {
		for pause := leastTurn; fetch.Sleep(ctx, pause); pause = time.Second {
			if c.turns.Wanted() {
				cutShort()
				wanted <- true
				return
			}
		}
		wanted <- false
	}()
	return func() bool {
		cancel()
		return <-wanted
	}
}

// roundSum adds up the rounds' summaries.
type roundSum struct {
	total       model.Run
	undelivered []string // later rounds need not retry these, so they must not hide them
}

func (s *roundSum) add(r *round) {
	if s.total.StartedAt.IsZero() {
		s.total = r.job.Summary
	} else {
		s.total = s.total.Then(r.job.Summary)
	}
	if len(r.moderator.Undelivered) > 0 {
		s.undelivered = r.moderator.Undelivered
	}
	if len(s.undelivered) > 0 && s.total.Outcome == model.RunOK {
		s.total.Outcome, s.total.Errors = model.RunDegraded, s.undelivered
	}
}
