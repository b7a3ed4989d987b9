package hashing

import "sync"

// Sets is a union-find over the positions of an Index's hashes.
type Sets interface {
	Join(a, b int32)
	Same(a, b int32) bool
}

// Link joins every two hashes that are within distance, directly or through others, once the sets are taken together.
// Each of the sets gets a goroutine. Near-copies of one picture cost little: a hash that has met one skips the rest.
func (x *Index) Link(distance int, sets []Sets) {
	scans := make([]linkScan, len(sets))
	sorted := make([]Bits, len(x.hashes))
	for i := range scans {
		scans[i] = linkScan{distance: distance, sets: sets[i], hashes: sorted, runEnds: make([]int32, len(sorted))}
	}
	parts := x.parts[:min(distance+1, len(x.parts))]
	if distance >= 2*len(x.parts) {
		parts = []buckets{oneBucket(len(x.hashes))}
	}
	for p, b := range parts {
		for at, i := range b.members { // a bucket's hashes are then side by side in memory
			sorted[at] = x.hashes[i]
		}
		var workers sync.WaitGroup
		for w := range scans {
			workers.Go(func() {
				scan := scans[w]
				scan.buckets = b
				clear(scan.runEnds)
				for v := w; v < len(b.starts)-2; v += len(scans) {
					scan.linkBucket(v, p <= distance-len(x.parts))
				}
			})
		}
		workers.Wait()
	}
}

func oneBucket(n int) buckets {
	b := buckets{starts: []int32{0, int32(n), int32(n)}, members: make([]int32, n)}
	for i := range b.members {
		b.members[i] = int32(i)
	}
	return b
}

// linkScan is one goroutine's work on one part. Its places are those of members.
type linkScan struct {
	buckets
	distance int
	sets     Sets
	hashes   []Bits  // in the order of members
	runEnds  []int32 // the members from each place up to this one are known to be in one set
}

// linkBucket compares each hash with those before it in its bucket and, with flips, in the buckets one bit lower.
func (s *linkScan) linkBucket(v int, flips bool) {
	from, to := s.starts[v], s.starts[v+1]
	for at := from; at < to; at++ {
		s.linkAmong(at, from, at)
	}
	for bit := 1; flips && bit <= v; bit <<= 1 {
		for at := from; at < to && v&bit != 0; at++ {
			s.linkAmong(at, s.starts[v-bit], s.starts[v-bit+1])
		}
	}
}

func (s *linkScan) linkAmong(at, from, to int32) {
	hash, hashes := &s.hashes[at], s.hashes[:to]
	for other := from; other < to; {
		if hash.Distance(&hashes[other]) > s.distance {
			other++
			continue
		}
		s.sets.Join(s.members[at], s.members[other])
		other = s.skipRun(other, to)
	}
}

// skipRun returns the first place after from whose member is in another set, or one at or past to. It remembers that
// for each place on the way.
func (s *linkScan) skipRun(from, to int32) int32 {
	next := func(at int32) int32 { return max(at+1, s.runEnds[at]) }
	end := next(from)
	for end < to && s.sets.Same(s.members[from], s.members[end]) {
		end = next(end)
	}
	for at := from; at < end; {
		after := next(at)
		s.runEnds[at], at = end, after
	}
	return end
}
