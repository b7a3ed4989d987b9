package hashing

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// leastOf is a Sets that names each set by its least member, and counts its calls.
type leastOf struct {
	parents []int32
	calls   int
}

func newLeastOf(n int) *leastOf {
	s := &leastOf{}
	for i := range n {
		s.parents = append(s.parents, int32(i))
	}
	return s
}

// owned gives each owner that many of the hashes.
func owned(hashes []Bits, each int) (items []Owned) {
	for i, hash := range hashes {
		items = append(items, Owned{hash, int32(i / each)})
	}
	return items
}

func (s *leastOf) find(i int32) int32 {
	if s.parents[i] != i {
		s.parents[i] = s.find(s.parents[i])
	}
	return s.parents[i]
}

func (s *leastOf) Join(a, b int32) {
	s.calls++
	a, b = s.find(a), s.find(b)
	s.parents[max(a, b)] = min(a, b)
}

func (s *leastOf) Same(a, b int32) bool {
	s.calls++
	return s.find(a) == s.find(b)
}

func (s *leastOf) names() (names []int32) {
	for i := range s.parents {
		names = append(names, s.find(int32(i)))
	}
	return names
}

func flipped(random *rand.Rand, algorithm Algorithm, hash Bits, flips int) Bits {
	for _, bit := range random.Perm(algorithm.Size())[:flips] {
		hash[bit/64] ^= 1 << (bit % 64)
	}
	return hash
}

func TestLinkJoinsWhatComparingAllPairsJoins(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for algorithm, distances := range map[Algorithm][]int{Phash: {0, 3, 5, 7, 9}, PDQ: {10, 20, 31, 40}} {
		for _, distance := range distances {
			for _, n := range []int{0, 100, 2000} {
				// Chains and clumps, with steps on both sides of the distance.
				var hashes []Bits
				for i := range n {
					hash := randomBits(random, algorithm)
					if i >= 5 {
						step := []int{1, distance, distance + 1}[random.IntN(3)]
						hash = flipped(random, algorithm, hashes[random.IntN(i)], step)
					}
					hashes = append(hashes, hash)
				}
				each := 1 + distance%2
				want, got, other := newLeastOf(n), newLeastOf(n), newLeastOf(n)
				for i := range hashes {
					for j := range i {
						if hashes[i].Distance(&hashes[j]) <= distance {
							want.Join(int32(i/each), int32(j/each))
						}
					}
				}
				algorithm.Link(owned(hashes, each), distance, []Sets{got, other})
				for i, name := range other.names() {
					got.Join(int32(i), name)
				}
				if !slices.Equal(got.names(), want.names()) {
					t.Errorf("%d hashes by %s within %d are in other sets", n, algorithm, distance)
				}
			}
		}
	}
}

func TestLinkDoesNotVisitEveryPairOfNearCopies(t *testing.T) {
	random, hashes := rand.New(rand.NewPCG(5, 6)), make([]Bits, 5000)
	picture := randomBits(random, PDQ)
	for i := range hashes {
		hashes[i] = flipped(random, PDQ, picture, 10)
	}
	sets := newLeastOf(len(hashes))
	PDQ.Link(owned(hashes, 1), 31, []Sets{sets})
	if slices.Max(sets.names()) != 0 || sets.calls > 500*len(hashes) {
		t.Errorf("%d calls, and the last set is %d", sets.calls, slices.Max(sets.names()))
	}
}
