package hashing

import (
	"encoding/binary"
	"encoding/hex"
	"math/bits"
)

// Bits is a parsed hash. One of 64 bits uses only the first word.
type Bits [4]uint64

// Size is the length of this algorithm's hashes, in bits.
func (a Algorithm) Size() int {
	if a == PDQ {
		return 256
	}
	return 64
}

// Parse reads one of this algorithm's hashes.
func (a Algorithm) Parse(digits string) (hash Bits, ok bool) {
	data, err := hex.DecodeString(digits)
	if err != nil || 8*len(data) != a.Size() {
		return hash, false
	}
	for i := range len(data) / 8 {
		hash[i] = binary.BigEndian.Uint64(data[8*i:])
	}
	return hash, true
}

// Distance is the number of bits in which two hashes differ.
func (h *Bits) Distance(other *Bits) int {
	return bits.OnesCount64(h[0]^other[0]) + bits.OnesCount64(h[1]^other[1]) +
		bits.OnesCount64(h[2]^other[2]) + bits.OnesCount64(h[3]^other[3])
}

// LooksFlat reports whether a hash is, or is within distance of, that of a picture with nothing on it.
func (a Algorithm) LooksFlat(hash Bits, distance int) bool {
	if a != PDQ {
		ones := hash.Distance(&Bits{})
		return ones <= max(distance, 1) || ones >= 64-distance
	}
	// A flat picture's PDQ is rounding noise, the same all along each row.
	for i := range 16 {
		if row := hash.part(i); row != 0 && row != 0xffff {
			return false
		}
	}
	return true
}

func (h *Bits) part(i int) uint16 { return uint16(h[i/4] >> (16 * (i % 4))) }

// Index finds the hashes near a given one without comparing with all. Cut into 16-bit parts, two hashes that differ in
// fewer than twice as many bits as there are parts have a part that differs in at most one.
type Index struct {
	hashes []Bits
	parts  []buckets
}

// fewestIndexed is the number of hashes below which comparing with all is quicker.
const fewestIndexed = 500

// buckets groups hashes by one part: those with the value v are members[starts[v]:starts[v+1]].
type buckets struct{ starts, members []int32 }

// NewIndex keeps hashes, which must not change.
func NewIndex(algorithm Algorithm, hashes []Bits) *Index {
	index := &Index{hashes: hashes}
	if len(hashes) < fewestIndexed {
		return index
	}
	for p := range algorithm.Size() / 16 {
		b := buckets{make([]int32, 1<<16+2), make([]int32, len(hashes))}
		for i := range hashes {
			b.starts[int(hashes[i].part(p))+2]++
		}
		for v := 1; v < len(b.starts); v++ {
			b.starts[v] += b.starts[v-1]
		}
		for i := range hashes {
			next := &b.starts[int(hashes[i].part(p))+1]
			b.members[*next] = int32(i)
			*next++
		}
		index.parts = append(index.parts, b)
	}
	return index
}

// Near calls found, at least once, with the position of every hash within distance.
func (x *Index) Near(hash Bits, distance int, found func(position, distance int)) {
	try := func(i int) {
		if d := hash.Distance(&x.hashes[i]); d <= distance {
			found(i, d)
		}
	}
	if distance >= 2*len(x.parts) {
		for i := range x.hashes {
			try(i)
		}
		return
	}
	for p, b := range x.parts[:min(distance+1, len(x.parts))] {
		flips := 0
		if p <= distance-len(x.parts) {
			flips = 16
		}
		for bit := range flips + 1 {
			v := int(hash.part(p)) ^ 1<<bit>>1
			for _, i := range b.members[b.starts[v]:b.starts[v+1]] {
				try(int(i))
			}
		}
	}
}
