package hashing

import (
	"math"
	"slices"

	"github.com/corona10/goimagehash/transforms"
)

// phash is the DCT hash of Python's imagehash. The reduction to 32 by 32 follows Pillow's, rounding included, because
// any other resize moves bits.
type phash struct {
	across, down [phashSide]window
	columns      [phashSide][]uint8 // the picture after the horizontal pass
}

const (
	phashSide  = 32
	weightBits = 22
)

func newPhash(width, height int) *phash {
	return &phash{across: pillowWindows(width), down: pillowWindows(height)}
}

func pillowGray(r, g, b uint8) uint8 {
	return uint8((19595*uint32(r) + 38470*uint32(g) + 7471*uint32(b) + 1<<15) >> 16)
}

// addRow takes the next row of gray values.
func (p *phash) addRow(row []uint8) {
	for x, w := range p.across {
		p.columns[x] = append(p.columns[x], w.apply(row))
	}
}

func (p *phash) sum() uint64 {
	const kept = 8
	var spectra [phashSide][]float64
	for x, column := range p.columns {
		cells := make([]float64, phashSide)
		for y, w := range p.down {
			cells[y] = float64(w.apply(column))
		}
		spectra[x] = transforms.DCT1D(cells)
	}
	var low []float64
	for y := range kept {
		row := make([]float64, phashSide)
		for x := range row {
			row[x] = spectra[x][y]
		}
		for _, c := range transforms.DCT1D(row)[:kept] {
			if math.Abs(c) < 1e-6 { // rounding noise, which would decide a flat picture's bits
				c = 0
			}
			low = append(low, c)
		}
	}
	sorted := slices.Sorted(slices.Values(low))
	return bitsAbove(low, (sorted[31]+sorted[32])/2)
}

// bitsAbove has a bit for each of 64 values, the first at the top.
func bitsAbove(values []float64, threshold float64) uint64 {
	var hash uint64
	for _, v := range values {
		hash <<= 1
		if v > threshold {
			hash |= 1
		}
	}
	return hash
}

// window is the weights of the samples that make one output sample.
type window struct {
	first   int
	weights []int32
}

func (w window) apply(samples []uint8) uint8 {
	sum := int32(1 << (weightBits - 1))
	samples = samples[w.first:][:len(w.weights)]
	for i, weight := range w.weights {
		sum += weight * int32(samples[i])
	}
	return clamp8(int(sum >> weightBits))
}

func pillowWindows(n int) (windows [phashSide]window) {
	scale := float64(n) / phashSide
	stretch := max(scale, 1)
	for i := range windows {
		center := (float64(i) + 0.5) * scale
		first, end := max(int(center-3*stretch+0.5), 0), min(int(center+3*stretch+0.5), n)
		exact, total := make([]float64, end-first), 0.0
		for j := range exact {
			exact[j] = lanczos3((float64(first+j) - center + 0.5) / stretch)
			total += exact[j]
		}
		windows[i] = window{first, make([]int32, len(exact))}
		for j, weight := range exact {
			windows[i].weights[j] = int32(math.Round(weight / total * (1 << weightBits)))
		}
	}
	return windows
}

func lanczos3(x float64) float64 {
	switch {
	case x == 0:
		return 1
	case math.Abs(x) >= 3:
		return 0
	}
	x *= math.Pi
	return 3 * math.Sin(x) * math.Sin(x/3) / (x * x)
}

func clamp8(v int) uint8 { return uint8(min(max(v, 0), 255)) }
