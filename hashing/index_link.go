package hashing

import (
	"slices"
	"sync"
)

// Owned is a hash, and the number of whoever has it.
type Owned struct {
	Hash  Bits
	Owner int32
}

// Sets is a union-find over owners.
type Sets interface {
	Join(a, b int32)
	Same(a, b int32) bool
}

// Link joins the owners of every two hashes that are within distance, once the sets are taken together. It searches as
// an Index does, but reorders items for each part in turn, which takes no room. Each of the sets gets a goroutine, and
// four bytes for each item. Near-copies of one picture cost little: a hash that has met one skips the rest.
func (a Algorithm) Link(items []Owned, distance int, sets []Sets) {
	scans := make([]linkScan, len(sets))
	for i := range scans {
		scans[i] = linkScan{items: items, distance: distance, sets: sets[i], runEnds: make([]int32, len(items))}
	}
	parts := a.Size() / 16
	if len(items) < fewestIndexed || distance >= 2*parts {
		scans[0].linkBuckets([]int32{0, int32(len(items))}, 0, 1, false)
		return
	}
	for p := range min(distance+1, parts) {
		starts := sortByPart(items, p)
		var workers sync.WaitGroup
		for w := range scans {
			workers.Go(func() { scans[w].linkBuckets(starts, w, len(scans), p <= distance-parts) })
		}
		workers.Wait()
	}
}

// sortByPart reorders items, so that those whose part p has the value v are items[starts[v]:starts[v+1]].
func sortByPart(items []Owned, p int) (starts []int32) {
	starts = make([]int32, 1<<16+1)
	for i := range items {
		starts[int(items[i].Hash.part(p))+1]++
	}
	for v := 1; v < len(starts); v++ {
		starts[v] += starts[v-1]
	}
	unsorted := slices.Clone(starts) // the first place in each bucket that may hold a stranger
	for v := range 1 << 16 {
		for unsorted[v] < starts[v+1] {
			home := items[unsorted[v]].Hash.part(p)
			items[unsorted[v]], items[unsorted[home]] = items[unsorted[home]], items[unsorted[v]]
			unsorted[home]++
		}
	}
	return starts
}

// linkScan is one goroutine's work.
type linkScan struct {
	items    []Owned
	distance int
	sets     Sets
	runEnds  []int32 // the owners from each place up to this one are known to be in one set
}

// linkBuckets takes every step-th bucket. It compares each hash with those before it in its bucket and, with flips, in
// the buckets one bit lower.
func (s *linkScan) linkBuckets(starts []int32, first, step int, flips bool) {
	clear(s.runEnds)
	for v := first; v < len(starts)-1; v += step {
		from, to := starts[v], starts[v+1]
		for at := from; at < to; at++ {
			s.linkAmong(at, from, at)
		}
		for bit := 1; flips && bit <= v; bit <<= 1 {
			for at := from; at < to && v&bit != 0; at++ {
				s.linkAmong(at, starts[v-bit], starts[v-bit+1])
			}
		}
	}
}

func (s *linkScan) linkAmong(at, from, to int32) {
	item, items := &s.items[at], s.items[:to]
	for other := from; other < to; {
		if item.Hash.Distance(&items[other].Hash) > s.distance {
			other++
			continue
		}
		s.sets.Join(item.Owner, items[other].Owner)
		other = s.skipRun(other, to)
	}
}

// skipRun returns the first place after from whose owner is in another set, or one at or past to. It remembers that
// for each place on the way.
func (s *linkScan) skipRun(from, to int32) int32 {
	next := func(at int32) int32 { return max(at+1, s.runEnds[at]) }
	end := next(from)
	for end < to && s.sets.Same(s.items[from].Owner, s.items[end].Owner) {
		end = next(end)
	}
	for at := from; at < end; {
		after := next(at)
		s.runEnds[at], at = end, after
	}
	return end
}
