package sync

import (
	"cmp"
	"time"
)

const (
	defaultOutageLimit = 5 * time.Minute
	rateLimitPause     = 20 * time.Second
	rateLimitPatience  = 15 * time.Minute
)

// roundEnd is what a catch-up must know of a round, to decide about the next.
type roundEnd struct {
	moreLabels  bool
	hasWork     bool
	didWork     bool
	didOldWork  bool // on labels from before the catch-up began
	outages     []string
	hasDead     bool // a labeler is down that nobody waits for
	rateLimited bool
}

// pacer decides when a catch-up makes its next round, and when it ends.
type pacer struct {
	outageLimit  time.Duration
	downSince    map[string]time.Time
	limitedSince time.Time
}

func (p *pacer) after(end roundEnd, now time.Time) (pause time.Duration, goOn bool) {
	youngest, isDown := p.noteOutages(end.outages, now), len(end.outages) > 0
	// While some work is stuck, new labels would keep the other services busy for ever. They are no progress.
	mayBeStuck := isDown || end.rateLimited || end.hasDead
	progressed := end.didOldWork || end.didWork && !mayBeStuck
	switch {
	case end.moreLabels, end.hasWork && progressed:
		p.limitedSince = time.Time{}
		return 0, true
	case isDown:
		return min(max(youngest/4, time.Second), 20*time.Second), youngest < p.outageLimit
	case end.rateLimited:
		p.limitedSince = cmp.Or(p.limitedSince, now)
		return rateLimitPause, now.Sub(p.limitedSince) < rateLimitPatience
	}
	return 0, false
}

// noteOutages returns how long the latest of them has lasted.
func (p *pacer) noteOutages(names []string, now time.Time) time.Duration {
	var latest time.Time
	since := map[string]time.Time{}
	for _, name := range names {
		since[name] = cmp.Or(p.downSince[name], now)
		if since[name].After(latest) {
			latest = since[name]
		}
	}
	p.downSince = since
	return now.Sub(latest)
}
