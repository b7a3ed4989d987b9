package hydrate

import (
	"slices"
	"sync"
	"time"
)

// turnstile admits a few at a time, and of those who wait the newest first.
type turnstile struct {
	mu      sync.Mutex
	free    int
	waiting []waiter
}

type waiter struct {
	rank     time.Time
	admitted chan struct{}
}

// enter waits for a place, and returns what gives it up. That may be called more than once.
func (t *turnstile) enter(rank time.Time) (leave func()) {
	me := waiter{rank, make(chan struct{})}
	t.mu.Lock()
	t.waiting = append(t.waiting, me)
	t.admit()
	t.mu.Unlock()
	<-me.admitted
	return sync.OnceFunc(func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		t.free++
		t.admit()
	})
}

func (t *turnstile) admit() {
	if t.free == 0 || len(t.waiting) == 0 {
		return
	}
	newest := slices.MaxFunc(t.waiting, func(a, b waiter) int { return a.rank.Compare(b.rank) })
	t.waiting = slices.DeleteFunc(t.waiting, func(w waiter) bool { return w == newest })
	t.free--
	close(newest.admitted)
}
