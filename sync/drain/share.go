package drain

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"skywatch/internal/model"
)

// amount is a part of the run's budget.
type amount struct{ labels, bytes int }

// allowance is an amount that one goroutine spends while another may take some of it back.
type allowance struct {
	mu   sync.Mutex
	left amount
}

// add returns what there is afterwards.
func (a *allowance) add(more amount) amount {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.left = amount{a.left.labels + more.labels, a.left.bytes + more.bytes}
	return a.left
}

func (a *allowance) spend(spent amount) { a.add(amount{-spent.labels, -spent.bytes}) }

func (a *allowance) get() amount { return a.add(amount{}) }

// takePart removes one of that many equal parts.
func (a *allowance) takePart(parts int) amount {
	a.mu.Lock()
	defer a.mu.Unlock()
	part := amount{a.left.labels / parts, a.left.bytes / parts}
	a.left = amount{a.left.labels - part.labels, a.left.bytes - part.bytes}
	return part
}

// sharing divides the budget evenly, and again among those that used up their part whenever others left some.
type sharing struct {
	unshared allowance
	hungry   []*follower        // they have more, and wait for a part
	reading  map[*follower]bool // true for one that is late
	ended    chan *follower
}

func (d *Drain) share(ctx context.Context, followers []*follower) {
	s := sharing{reading: map[*follower]bool{}, ended: make(chan *follower)}
	s.unshared.add(amount{d.MaxLabels, d.MaxBytes})
	for _, f := range followers {
		f.stream.Stopped, s.hungry = model.MaxLabels, append(s.hungry, f)
	}
	for s.handOut(ctx); len(s.reading) > 0; s.handOut(ctx) {
		s.await(d.Client.Patience / 3)
	}
}

// handOut starts the hungry followers. If there are fewer labels than followers, those that are furthest behind go
// first.
func (s *sharing) handOut(ctx context.Context) {
	left := s.unshared.get()
	if left.labels <= 0 || left.bytes <= 0 {
		return
	}
	slices.SortStableFunc(s.hungry, func(a, b *follower) int {
		return cmp.Compare(a.stream.NewestLabelAt.UnixMicro(), b.stream.NewestLabelAt.UnixMicro())
	})
	count := min(len(s.hungry), left.labels)
	for i, f := range s.hungry[:count] {
		f.allowance.add(s.unshared.takePart(count - i))
		s.reading[f] = false
		go func() {
			f.read(ctx)
			s.ended <- f
		}()
	}
	s.hungry = s.hungry[count:]
}

// await returns when all but the late followers have stopped. Those that take longer than limit are late, and give up
// half of what they hold, so that a silent stream does not keep its part from the others.
func (s *sharing) await(limit time.Duration) {
	tooLong := time.After(limit)
	for {
		select {
		case f := <-s.ended:
			delete(s.reading, f)
			s.unshared.add(f.allowance.takePart(1))
			if f.stream.Stopped == model.MaxLabels || f.stream.Stopped == model.BatchFull {
				s.hungry = append(s.hungry, f)
			}
			if s.areAllLate() {
				return
			}
		case <-tooLong:
			for f := range s.reading {
				s.reading[f] = true
				if len(s.hungry) > 0 {
					s.unshared.add(f.allowance.takePart(2))
				}
			}
			return
		}
	}
}

func (s *sharing) areAllLate() bool {
	for _, isLate := range s.reading {
		if !isLate {
			return false
		}
	}
	return true
}
