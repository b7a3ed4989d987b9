package main

import (
	"slices"
	"sync"
	"time"
)

// counts is what the servers have seen.
type counts struct {
	mu      sync.Mutex
	totals  map[string]int
	seen    map[string]bool
	askedAt map[post]time.Time // of posts labeled since the start
}

var tally = &counts{totals: map[string]int{}, seen: map[string]bool{}, askedAt: map[post]time.Time{}}

func (c *counts) add(name string, n int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.totals[name] += n
}

// note counts a thing that was served, and apart from that each time that it was served again.
func (c *counts) note(kind, id string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.seen[id] {
		kind += "_again"
	}
	c.seen[id] = true
	c.totals[kind]++
}

func (c *counts) asked(p post) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if uint64(p) >= *history && p < unlabeled && c.askedAt[p].IsZero() {
		c.askedAt[p] = time.Now()
	}
}

func (c *counts) report() object {
	c.mu.Lock()
	defer c.mu.Unlock()
	report, live, delays := object{"live_posts_asked": len(c.askedAt)}, 0, []float64{}
	if *history > 0 {
		report["history_last_seq"] = seqOf(*history - 1)
	}
	for name, n := range c.totals {
		report[name] = n
	}
	for n := *history; n < issued(); n++ {
		if isOnPost(n) {
			live++
		}
	}
	for p, at := range c.askedAt {
		delays = append(delays, at.Sub(issuedAt(uint64(p))).Seconds())
	}
	report["live_posts"] = live
	if len(delays) > 0 {
		report["live_delay_max_seconds"] = slices.Max(delays)
	}
	return report
}
