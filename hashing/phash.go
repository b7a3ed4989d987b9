package hashing

import (
	"math"
	"slices"

	"github.com/corona10/goimagehash/transforms"
)

const (
	phashSide  = 32
	weightBits = 22
)

// phash is the DCT hash of Python's imagehash. The reduction to 32 by 32 follows Pillow's, rounding included, because
// any other resize moves bits.
func phash(p *picture) uint64 {
	columns := reduceRows(p.width, p.height, p.grayRow)
	cells := reduceRows(p.height, phashSide, func(x int, _ []uint8) []uint8 { return columns[x] })

	const kept = 8
	var spectra [phashSide][]float64 // of each row
	for y, row := range cells {
		for _, cell := range row {
			spectra[y] = append(spectra[y], float64(cell))
		}
		transforms.DCT1D(spectra[y])
	}
	low := make([]float64, kept*kept)
	for x := range kept {
		column := make([]float64, phashSide)
		for y := range column {
			column[y] = spectra[y][x]
		}
		for y, c := range transforms.DCT1D(column)[:kept] {
			if math.Abs(c) > 1e-6 { // less is rounding noise, which would decide a flat picture's bits
				low[y*kept+x] = c
			}
		}
	}
	sorted := slices.Sorted(slices.Values(low))
	return bitsAbove(low, (sorted[31]+sorted[32])/2)
}

// grayRow is a row as Pillow's mode L, in scratch or in the picture's own memory.
func (p *picture) grayRow(y int, scratch []uint8) []uint8 {
	if luma := p.lumaRow(y); luma != nil {
		return luma
	}
	for x := range scratch {
		r, g, b := p.rgb(x, y)
		scratch[x] = uint8((19595*uint32(r) + 38470*uint32(g) + 7471*uint32(b) + 1<<15) >> 16)
	}
	return scratch
}

// reduceRows resizes each row to 32 samples, and returns the result by column.
//
// This is most of the cost of hashing. A weighted sum fits in 32 bits, so one 64-bit multiplication serves two rows.
func reduceRows(width, height int, row func(y int, scratch []uint8) []uint8) (columns [phashSide][]uint8) {
	const group = 8
	windows := pillowWindows(width)
	for x := range columns {
		columns[x] = make([]uint8, 0, height+group)
	}
	packed, scratch := make([][group / 2]int64, width), make([]uint8, 2*width)
	for top := 0; top < height; top += group {
		for pair := range group / 2 {
			upper := row(min(top+2*pair, height-1), scratch[:width])[:len(packed)]
			lower := row(min(top+2*pair+1, height-1), scratch[width:])[:len(packed)]
			for x := range packed {
				packed[x][pair] = int64(upper[x]) | int64(lower[x])<<32
			}
		}
		for x, w := range windows {
			for _, sum := range w.apply(packed) {
				sum += 1<<(weightBits-1) + 1<<(weightBits-1+32)
				upper := int32(sum)
				lower := int32((sum - int64(upper)) >> 32)
				columns[x] = append(columns[x], clamp8(int(upper>>weightBits)), clamp8(int(lower>>weightBits)))
			}
		}
	}
	for x := range columns {
		columns[x] = columns[x][:height]
	}
	return columns
}

// window is the weights of the samples that make one output sample.
type window struct {
	first   int
	weights []int64
}

func (w window) apply(packed [][4]int64) [4]int64 {
	var a, b, c, d int64
	packed = packed[w.first:][:len(w.weights)]
	for i, weight := range w.weights {
		samples := &packed[i]
		a, b, c, d = a+weight*samples[0], b+weight*samples[1], c+weight*samples[2], d+weight*samples[3]
	}
	return [4]int64{a, b, c, d}
}

func pillowWindows(n int) (windows [phashSide]window) {
	scale := float64(n) / phashSide
	stretch := max(scale, 1)
	for i := range windows {
		center := (float64(i) + 0.5) * scale
		first, end := max(int(center-3*stretch+0.5), 0), min(int(center+3*stretch+0.5), n)
		windows[i] = window{first, make([]int64, end-first)}
		for j, weight := range lanczos3(end-first, float64(first)-center+0.5, stretch) {
			windows[i].weights[j] = int64(math.Round(weight * (1 << weightBits)))
		}
	}
	return windows
}

// lanczos3 is the kernel, stretched, at offset, offset+1 and so on, scaled to add up to one.
func lanczos3(taps int, offset, stretch float64) []float64 {
	weights, total := make([]float64, taps), 0.0
	for i := range weights {
		if x := math.Pi * (offset + float64(i)) / stretch; x == 0 {
			weights[i] = 1
		} else if math.Abs(x) < 3*math.Pi {
			third := math.Sin(x / 3)
			weights[i] = 3 * (3*third - 4*third*third*third) * third / (x * x) // the bracket is sin(x)
		}
		total += weights[i]
	}
	for i := range weights {
		weights[i] /= total
	}
	return weights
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
