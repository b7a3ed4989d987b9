package hashing

import (
	"maps"
	"math/rand/v2"
	"testing"
)

func randomBits(random *rand.Rand, algorithm Algorithm) (hash Bits) {
	for i := range algorithm.Size() / 64 {
		hash[i] = random.Uint64()
	}
	return hash
}

func TestIndexFindsWhatComparingWithAllFinds(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, algorithm := range []Algorithm{Ahash, PDQ} {
		target, parts := randomBits(random, algorithm), algorithm.Size()/16
		hashes := make([]Bits, 3000)
		for i := range hashes {
			// Flips spread evenly over the parts are the hardest to find.
			hashes[i] = target
			order, bits := random.Perm(parts), random.Perm(16)
			for flip := range random.IntN(2*parts + 2) {
				part := order[flip%parts]
				hashes[i][part/4] ^= 1 << (16*(part%4) + bits[flip/parts])
			}
		}
		index := NewIndex(algorithm, hashes)
		for distance := range 2*parts + 2 {
			got, want := map[int]int{}, map[int]int{}
			index.Near(target, distance, func(i, d int) { got[i] = d })
			for i := range hashes {
				if d := target.Distance(&hashes[i]); d <= distance {
					want[i] = d
				}
			}
			if len(want) == 0 || !maps.Equal(got, want) {
				t.Errorf("%s within %d: found %d of %d", algorithm, distance, len(got), len(want))
			}
		}
	}
}

// BenchmarkIndex looks up one image among 10,000 known hashes.
func BenchmarkIndex(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, algorithm := range []Algorithm{Ahash, PDQ} {
		hashes := make([]Bits, 10_000)
		for i := range hashes {
			hashes[i] = randomBits(random, algorithm)
		}
		b.Run(string(algorithm), func(b *testing.B) {
			for index := NewIndex(algorithm, hashes); b.Loop(); {
				index.Near(randomBits(random, algorithm), algorithm.UsualDistance(), func(int, int) {})
			}
		})
	}
}
