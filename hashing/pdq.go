package hashing

import (
	"math"
	"slices"
)

const (
	pdqMinSide = 5
	pdqSampled = 512 // a larger image is first point-sampled to this size
	pdqSide    = 64
	pdqKept    = 16
)

// pdq is Meta's PDQ as its C++ command computes it, first byte the most significant, and its quality from 0 to 100.
func pdq(p *picture) (hash [32]byte, quality int) {
	cells := pdqCells(p)
	var half [pdqKept][pdqSide]float64
	for u := range half {
		for y := range cells {
			for x, cell := range &cells[y] {
				half[u][x] += pdqBasis[u][y] * cell
			}
		}
	}
	coefficients := make([]float64, pdqKept*pdqKept)
	for i := range coefficients {
		for x, value := range &half[i/pdqKept] {
			coefficients[i] += pdqBasis[i%pdqKept][x] * value
		}
	}
	median := slices.Sorted(slices.Values(coefficients))[len(coefficients)/2-1]
	for i, c := range coefficients {
		if c > median {
			hash[31-i/8] |= 1 << (i % 8)
		}
	}
	return hash, pdqQuality(cells)
}

// pdqBasis is the DCT-II at frequencies 1 to 16.
var pdqBasis = func() (basis [pdqKept][pdqSide]float64) {
	for u := range basis {
		for x := range basis[u] {
			basis[u][x] = math.Cos(math.Pi / 2 / pdqSide * float64((u+1)*(2*x+1)))
		}
	}
	return basis
}()

func pdqQuality(cells *[pdqSide][pdqSide]float64) int {
	gradient := 0
	for i := range pdqSide {
		for j := range pdqSide - 1 {
			gradient += int(math.Abs(cells[i][j]-cells[i][j+1])*100/255) + int(math.Abs(cells[j][i]-cells[j+1][i])*100/255)
		}
	}
	return min(gradient/90, 100)
}

// pdqCells is the luma, blurred and sampled at 64 by 64. The reference blurs every pixel; this evaluates the same blur
// only where it is sampled.
func pdqCells(p *picture) *[pdqSide][pdqSide]float64 {
	width, height := p.width, p.height
	if max(width, height) > pdqSampled {
		width, height = pdqSampled, pdqSampled
	}
	across, down := pdqTaps(width, p.width), pdqTaps(height, p.height)
	var cells [pdqSide][pdqSide]float64
	for i := range cells {
		for _, y := range down[i] {
			luma := p.lumaRow(y.pixel)
			for j := range cells[i] {
				sum := 0.0
				for _, x := range across[j] {
					if luma != nil {
						sum += x.weight * float64(luma[x.pixel])
						continue
					}
					r, g, b := p.rgb(x.pixel, y.pixel)
					sum += x.weight * (0.299*float64(r) + 0.587*float64(g) + 0.114*float64(b))
				}
				cells[i][j] += y.weight * sum
			}
		}
	}
	return &cells
}

type tap struct {
	pixel  int
	weight float64
}

// pdqTaps folds two passes of a moving average over n samples, taken from an axis of that many pixels, into one kernel
// for each output.
func pdqTaps(n, pixels int) (taps [pdqSide][]tap) {
	size := (n + 2*pdqSide - 1) / (2 * pdqSide)
	ahead := (size + 2) / 2
	span := func(center int) (first, end int) { return max(center-(size-ahead), 0), min(center+ahead, n) }
	for i := range taps {
		first, end := span((2*i + 1) * n / (2 * pdqSide))
		lowest, _ := span(first)
		for middle := first; middle < end; middle++ {
			from, to := span(middle)
			for sample := from; sample < to; sample++ {
				if sample-lowest == len(taps[i]) {
					taps[i] = append(taps[i], tap{pixel: sample * pixels / n})
				}
				taps[i][sample-lowest].weight += 1 / float64((end-first)*(to-from))
			}
		}
	}
	return taps
}
