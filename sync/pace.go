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
	moreLabels       bool
	hasWork, didWork bool
	due              int // subjects and blobs
	verdicts         int // on labels that were stored unchecked
	outages          []string
	rateLimited      bool
}

// pacer decides when a catch-up makes its next round, and when it ends.
type pacer struct {
	outageLimit  time.Duration
	downSince    map[string]time.Time
	limitedSince time.Time
	lastDue      int
}

func (p *pacer) after(end roundEnd, now time.Time) (pause time.Duration, goOn bool) {
	youngest := p.noteOutages(end.outages, now)
	isDown, shrank := len(end.outages) > 0, end.due < p.lastDue || p.lastDue == 0 || end.verdicts > 0
	p.lastDue = end.due
	switch {
	// During an outage new labels keep the other services busy for ever, so only a shrinking queue is progress.
	case end.moreLabels, end.hasWork && end.didWork && (!isDown || shrank):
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
		if since[name] = cmp.Or(p.downSince[name], now); since[name].After(latest) {
			latest = since[name]
		}
	}
	p.downSince = since
	return now.Sub(latest)
}
