package hashing

import (
	"encoding/binary"
	"math"
)

// sharp has the JPEG and WebP decoders shrink an image as they load it. These are stand-ins that work on the full
// decode, which the other two hashes need anyway.

// shrinkAsJPEG is libjpeg's scaled decode: each plane averaged over blocks of 2, 4 or 8 pixels.
func shrinkAsJPEG(p *picture) *picture {
	most, k := min(p.width, p.height)/ahashSide, 8
	for k > max(most, 1) {
		k /= 2
	}
	if k == most {
		k /= 2
	}
	if k <= 1 {
		return p
	}
	return p.mapPlanes(p.width/k, p.height/k, func(src plane, width, height int) plane {
		// Its blocks are square, so chroma that is subsampled more on one axis stays so.
		both := min(src.shiftX, src.shiftY)
		shiftX, shiftY := src.shiftX-both, src.shiftY-both
		dst := src.averageBlocks((width-1)>>shiftX+1, (height-1)>>shiftY+1, k>>both)
		dst.shiftX, dst.shiftY = shiftX, shiftY
		return dst
	})
}

// shrinkAsWebP is libwebp's rescaler: each plane averaged by area, until the short side is 8.
func shrinkAsWebP(p *picture) *picture {
	s := max(float64(min(p.width, p.height))/ahashSide, 1)
	scaled := func(n int) int { return int(math.RoundToEven(float64(n) / s)) }
	weighted := p.space == rgb && p.alpha.pix != nil // lossless colour is averaged by its alpha
	return p.mapPlanes(scaled(p.width), scaled(p.height), func(src plane, width, height int) plane {
		srcWidth, srcHeight := (p.width-1)>>src.shiftX+1, (p.height-1)>>src.shiftY+1
		isColour := weighted && &src.pix[0] != &p.alpha.pix[0]
		dst := newPlane(width, height)
		for i := range dst.pix {
			var sum, total float64
			for y, wy := range coverage(i/width, height, srcHeight) {
				for x, wx := range coverage(i%width, width, srcWidth) {
					weight := wx * wy
					if isColour {
						weight *= float64(p.alpha.at(x, y))
					}
					sum, total = sum+weight*float64(src.pix[y*src.stride+x*src.step]), total+weight
				}
			}
			if total > 0 {
				dst.pix[i] = uint8(sum/total + 0.5)
			}
		}
		return dst
	})
}

// coverage yields the samples, of m, that output i, of n, covers, and how much of each.
func coverage(i, n, m int) func(yield func(int, float64) bool) {
	return func(yield func(int, float64) bool) {
		for sample := i * m / n; sample*n < (i+1)*m; sample++ {
			if !yield(sample, float64(min((sample+1)*n, (i+1)*m)-max(sample*n, i*m))) {
				return
			}
		}
	}
}

func (p *picture) mapPlanes(width, height int, shrink func(src plane, width, height int) plane) *picture {
	small := &picture{width: width, height: height, space: p.space}
	for i, src := range p.planes {
		if src.pix != nil {
			small.planes[i] = shrink(src, width, height)
		}
	}
	if p.alpha.pix != nil {
		small.alpha = shrink(p.alpha, width, height)
	}
	return small
}

// averageBlocks returns the means of k by k samples.
func (p *plane) averageBlocks(width, height, k int) plane {
	dst, sums := newPlane(width, height), make([]uint32, width)
	for y := range height {
		clear(sums)
		for row := range k {
			p.addBlocks(sums, p.pix[(y*k+row)*p.stride:], k)
		}
		for x, sum := range sums {
			dst.pix[y*width+x] = uint8((sum + uint32(k*k/2)) / uint32(k*k))
		}
	}
	return dst
}

func (p *plane) addBlocks(sums []uint32, row []uint8, k int) {
	// The usual cases add the bytes of a word at once: in pairs, and then the pairs by a multiplication.
	switch {
	case p.step == 1 && k == 8:
		for x := range sums {
			word := binary.LittleEndian.Uint64(row[8*x:])
			sums[x] += uint32((word&0x00ff00ff00ff00ff + word>>8&0x00ff00ff00ff00ff) * 0x0001000100010001 >> 48)
		}
	case p.step == 1 && k == 4:
		for x := range sums {
			word := binary.LittleEndian.Uint32(row[4*x:])
			sums[x] += (word&0x00ff00ff + word>>8&0x00ff00ff) * 0x00010001 >> 16
		}
	default:
		for x := range sums {
			for i := range k {
				sums[x] += uint32(row[(x*k+i)*p.step])
			}
		}
	}
}
