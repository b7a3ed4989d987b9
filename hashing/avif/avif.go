// Package avif takes the bytes of an AVIF file and returns its first picture, within memory that is known beforehand.
// The decoder is WebAssembly, which sees neither files nor the network.
package avif

import (
	"context"
	"encoding/binary"
	"image"
	"slices"
)

// File is an AVIF file whose header has been read.
type File struct {
	Width, Height int // of its main picture

	data     []byte
	isDeep   bool // it has more than 8 bits to a sample
	hasAlpha bool
	turns    []turn
}

// turn is a rotation or a mirroring, as the file's properties name them.
type turn struct {
	name  string
	value byte
}

// Open reads a file's properties. It refuses other files in the same container, such as HEIC and MP4.
func Open(data []byte) (f *File, ok bool) {
	if !isAVIF(find(data, "ftyp")) {
		return nil, false
	}
	f = &File{data: data}
	meta := after(find(data, "meta"), 4)
	var all []property
	for name, content := range boxes(find(find(meta, "iprp"), "ipco")) {
		all = append(all, property{name, content})
		// These may belong to the picture's tiles or to its alpha plane.
		f.isDeep = f.isDeep || name == "av1C" && len(content) >= 3 && content[2]&0x40 != 0
		f.hasAlpha = f.hasAlpha || name == "auxC"
	}
	for _, p := range mainProperties(meta, all) {
		switch {
		case p.name == "ispe" && len(p.content) >= 12:
			f.Width, f.Height = int(binary.BigEndian.Uint32(p.content[4:])), int(binary.BigEndian.Uint32(p.content[8:]))
		case (p.name == "irot" || p.name == "imir") && len(p.content) >= 1:
			f.turns = append(f.turns, turn{p.name, p.content[0]})
		}
	}
	return f, true
}

func isAVIF(brands []byte) bool {
	for brand := range slices.Chunk(brands, 4) {
		if string(brand) == "avif" || string(brand) == "avis" {
			return true
		}
	}
	return false
}

// Memory is the most bytes that Decode takes.
func (f *File) Memory() float64 { return f.arenaSize() + 4*float64(f.Width)*float64(f.Height) }

// arenaSize has room for the decoder's tables, the file, frames with their borders, and two copies of the pixels.
func (f *File) arenaSize() float64 {
	bytesPerPixel := 24.0 // 22 were measured, and 36 with alpha
	if f.hasAlpha {
		bytesPerPixel = 40
	}
	if f.isDeep {
		bytesPerPixel *= 2
	}
	return 16<<20 + 2*float64(len(f.data)) + bytesPerPixel*float64(f.Width+128)*float64(f.Height+128)
}

// Decode returns the picture, turned as the file asks.
func (f *File) Decode(ctx context.Context) (*image.NRGBA, error) {
	src, err := run(ctx, f.data, f.Width*f.Height, make(arena, int(f.arenaSize())))
	if err != nil {
		return nil, err
	}
	v := view{width: src.width, height: src.height, right: 1, down: src.width}
	for _, t := range f.turns {
		v = v.turned(t)
	}
	img := image.NewNRGBA(image.Rect(0, 0, v.width, v.height))
	for y := range v.height {
		for x := range v.width {
			src.copyPixel(img.Pix[img.PixOffset(x, y):], v.first+x*v.right+y*v.down)
		}
	}
	return img, nil
}

// copyPixel takes the high byte of each sample, and undoes the multiplication by alpha.
func (p *pixels) copyPixel(dst []byte, index int) {
	sample := func(i int) int { return int(p.samples[(4*index+i+1)*p.sampleBytes-1]) }
	alpha := sample(3)
	for i := range 3 {
		dst[i] = uint8(min((255*sample(i)+alpha/2)/max(alpha, 1), 255))
	}
	dst[3] = uint8(alpha)
}

// view is an order in which to go through the pixels: the index of the first, and the steps from one to the next.
type view struct{ width, height, first, right, down int }

func (v view) turned(t turn) view {
	switch {
	case t.name == "irot":
		for range t.value & 3 { // quarters, against the clock
			v = view{v.height, v.width, v.first + (v.width-1)*v.right, v.down, -v.right}
		}
	case t.value&1 == 0:
		v.first, v.down = v.first+(v.height-1)*v.down, -v.down
	default:
		v.first, v.right = v.first+(v.width-1)*v.right, -v.right
	}
	return v
}
