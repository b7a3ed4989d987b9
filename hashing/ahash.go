package hashing

import "math"

const ahashSide = 8

// ahash is the average hash that Skywatch's tools call "phash": sharp 0.33.5's resize to 8 by 8 in gray.
func ahash(p *picture) uint64 {
	cells, mean := ahashCells(p), 0.0
	for _, cell := range cells {
		mean += cell / float64(len(cells))
	}
	return bitsAbove(cells, mean)
}

func ahashCells(p *picture) []float64 {
	if p.preShrink != nil {
		p = p.preShrink(p)
	}
	premultiply := p.alpha.pix != nil && (p.width != ahashSide || p.height != ahashSide) // only for resizing
	shade := reduceAsVips(p.width, p.height, func(x, y int) (shade uint8) {
		switch p.space {
		case gray:
			shade = p.planes[0].at(x, y)
		case cmyk:
			shade = p.inkGray(x, y)
		default:
			shade = vipsGray(p.rgb(x, y))
		}
		if premultiply {
			return uint8(float32(shade) * (float32(p.alpha.at(x, y)) / 255))
		}
		return shade
	})
	if premultiply {
		for i, alpha := range reduceAsVips(p.width, p.height, p.alpha.at) {
			if alpha == 0 {
				shade[i] = 0
			} else {
				shade[i] = clamp8(int(float32(shade[i]) * (255 / float32(alpha))))
			}
		}
	}
	cells := make([]float64, len(shade))
	for i, value := range shade {
		cells[i] = float64(value)
	}
	return cells
}

var toLinear, toSRGB = srgbTables()

func srgbTables() (toLinear [256]float32, toSRGB [257]float32) {
	for i := range toLinear {
		v := float64(i) / 255
		linear, encoded := v/12.92, v*12.92
		if v > 0.04045 {
			linear = math.Pow((v+0.055)/1.055, 2.4)
		}
		if v > 0.0031308 {
			encoded = 1.055*math.Pow(v, 1/2.4) - 0.055
		}
		toLinear[i], toSRGB[i] = float32(linear), float32(math.Round(255*encoded))
	}
	toSRGB[256] = 255
	return toLinear, toSRGB
}

// vipsGray mixes in linear light, with the weights of libvips before 8.16.
func vipsGray(r, g, b uint8) uint8 {
	y := float32(0.2*float64(toLinear[r])+0.7*float64(toLinear[g])+0.1*float64(toLinear[b])) * 255
	i := min(int(y), 255)
	return uint8(toSRGB[i] + float32((toSRGB[i+1]-toSRGB[i])*(y-float32(i))) + 0.5)
}

// reduceAsVips resizes to 8 by 8, vertically first, and returns the cells row by row.
func reduceAsVips(width, height int, at func(x, y int) uint8) []uint8 {
	rows := make([][ahashSide]uint8, width)
	down, line := newVipsAxis(height), make([]uint8, max(width, height))
	for x := range rows {
		for y := range height {
			line[y] = at(x, y)
		}
		rows[x] = down.reduce(line[:height])
	}
	across := newVipsAxis(width)
	var cells []uint8
	for y := range ahashSide {
		for x := range rows {
			line[x] = rows[x][y]
		}
		row := across.reduce(line[:width])
		cells = append(cells, row[:]...)
	}
	return cells
}

// vipsAxis reduces lines of one length to 8 samples: by averaging groups, and then with Lanczos3 in 12-bit fixed point.
type vipsAxis struct {
	group   int
	first   [ahashSide]int
	weights [ahashSide][]int
}

func newVipsAxis(n int) *vipsAxis {
	axis := &vipsAxis{group: max(1, n/(2*ahashSide))}
	ratio := float64(n) / ahashSide / float64(axis.group)
	taps := 2*int(math.RoundToEven(3*max(ratio, 1))) + 1
	for j := range ahashSide {
		if ratio == 1 {
			axis.first[j], axis.weights[j] = j, []int{1 << 12}
			continue
		}
		position := (float64(j) + 0.5) * ratio
		fraction := float64((int(position*128)&127+1)>>1) / 64
		axis.first[j] = int(position) - (taps-1)/2
		for _, weight := range lanczos3(taps, 1-fraction-float64(taps)/2, max(ratio, 1)) {
			axis.weights[j] = append(axis.weights[j], int(weight*(1<<12)))
		}
	}
	return axis
}

// reduce overwrites line.
func (a *vipsAxis) reduce(line []uint8) (out [ahashSide]uint8) {
	groups, edge := (len(line)+a.group-1)/a.group, int(line[len(line)-1])
	for g := range groups {
		samples := line[g*a.group : min((g+1)*a.group, len(line))]
		sum := edge*(a.group-len(samples)) + a.group/2
		for _, sample := range samples {
			sum += int(sample)
		}
		line[g] = uint8(sum / a.group)
	}
	for j := range out {
		sum := 1 << 11
		for t, weight := range a.weights[j] {
			sum += weight * int(line[min(max(a.first[j]+t, 0), groups-1)])
		}
		out[j] = clamp8(sum >> 12)
	}
	return out
}
