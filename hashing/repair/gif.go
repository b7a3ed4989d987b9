package repair

import (
	"bytes"
	"compress/lzw"
	"encoding/binary"
	"image"
	"io"
	"slices"
)

const (
	gifExtension  = 0x21
	gifControl    = 0xf9
	gifFrame      = 0x2c
	gifHasPalette = 0x80
	gifInterlaced = 0x40
)

// GIF is the first frame of a GIF file, on a screen that holds it and with a colour for every index.
type GIF struct {
	// Header is the start of the repaired file, as far as a decoder needs to tell its size and what is transparent.
	Header []byte
	// HasFalseScreen means that libvips ignores the file's screen, which would leave the picture mostly blank.
	HasFalseScreen bool

	frame      image.Rectangle
	interlaced bool
	pixels     []byte // the width of the codes, and then their blocks
}

// OpenGIF reads what comes before the first frame's pixels.
func OpenGIF(data []byte) (*GIF, error) {
	if len(data) < 13 {
		return nil, errNoPicture
	}
	palette, rest := gifPalette(data[10], data[13:], []byte{0, 0, 0, 255, 255, 255})
	var control []byte
	for len(rest) > 6 && rest[0] == gifExtension {
		if rest[1] == gifControl {
			control = []byte{gifExtension, gifControl, 4, rest[3], 0, 0, rest[6], 0}
		}
		_, rest = joinGIFBlocks(rest[2:])
	}
	if len(rest) < 10 || rest[0] != gifFrame {
		return nil, errNoPicture
	}
	place, flags := rest[1:9], rest[9]
	g := &GIF{frame: image.Rectangle{Max: gifPoint(place[4:])}.Add(gifPoint(place)), interlaced: flags&gifInterlaced != 0}
	palette, g.pixels = gifPalette(flags, rest[10:], palette)
	if g.frame.Empty() || len(g.pixels) == 0 {
		return nil, errNoPicture
	}
	claimed := gifPoint(data[6:])
	screen := gifScreen(claimed)
	width, height := min(max(screen.X, g.frame.Max.X), 0xffff), min(max(screen.Y, g.frame.Max.Y), 0xffff)
	g.HasFalseScreen = claimed.X*claimed.Y > 2*width*height
	header := binary.LittleEndian.AppendUint16([]byte("GIF89a"), uint16(width))
	header = binary.LittleEndian.AppendUint16(header, uint16(height))
	g.Header = slices.Concat(header, []byte{gifHasPalette | 7, 0, 0}, palette, make([]byte, paletteSize-len(palette)),
		control, []byte{gifFrame}, place, []byte{flags & gifInterlaced})
	return g, nil
}

func gifPoint(data []byte) image.Point {
	return image.Pt(int(binary.LittleEndian.Uint16(data)), int(binary.LittleEndian.Uint16(data[2:])))
}

// gifScreen is zero for the sizes that libvips takes for those of a monitor, and not of the picture.
func gifScreen(size image.Point) image.Point {
	monitors := []image.Point{{640, 480}, {640, 512}, {800, 600}, {1024, 768}, {1280, 1024}, {1600, 1200}}
	if slices.Contains(monitors, size) || min(size.X, size.Y) == 0 || max(size.X, size.Y) > 2048 {
		return image.Point{}
	}
	return size
}

// gifPalette takes a palette from data if the flags announce one.
func gifPalette(flags byte, data, otherwise []byte) (palette, rest []byte) {
	if flags&gifHasPalette == 0 {
		return otherwise, data
	}
	size := 3 << (flags&7 + 1)
	return upTo(data, size), after(data, size)
}

// joinGIFBlocks leaves out a block that is cut short, as libvips does.
func joinGIFBlocks(data []byte) (joined, rest []byte) {
	for len(data) > 0 && data[0] != 0 {
		end := 1 + int(data[0])
		if end > len(data) {
			return joined, nil
		}
		joined, data = append(joined, data[1:end]...), data[end:]
	}
	return joined, after(data, 1)
}

// BytesPerPixel is the memory that Body takes: the indexes, and twice their codes.
func (*GIF) BytesPerPixel() float64 { return 4 }

// Body rewrites as many pixels as the frame has, filling up those that cannot be read.
func (g *GIF) Body() (Body, error) {
	codes, _ := joinGIFBlocks(g.pixels[1:])
	indexes := make([]byte, g.frame.Dx()*g.frame.Dy())
	read, _ := io.ReadFull(lzw.NewReader(bytes.NewReader(codes), lzw.LSB, int(g.pixels[0])), indexes)
	if err := Enough(read, len(indexes)); err != nil {
		return Body{}, err
	}
	var packed bytes.Buffer
	packer := lzw.NewWriter(&packed, lzw.LSB, 8)
	_, _ = packer.Write(indexes)
	_ = packer.Close()
	data := append(make([]byte, 0, packed.Len()+packed.Len()/255+4), 8)
	for block := range slices.Chunk(packed.Bytes(), 255) {
		data = append(append(data, byte(len(block))), block...)
	}
	repaired := Body{Data: append(data, 0, ';')}
	if read < len(indexes) {
		turns := g.rowTurns()
		repaired.Lost = func(x, y int) bool {
			return image.Pt(x, y).In(g.frame) && turns[y-g.frame.Min.Y]*g.frame.Dx()+x-g.frame.Min.X >= read
		}
	}
	return repaired, nil
}

// rowTurns says of each row how many come before it in the file.
func (g *GIF) rowTurns() []int {
	type pass struct{ top, step int }
	passes := []pass{{0, 1}}
	if g.interlaced {
		passes = []pass{{0, 8}, {4, 8}, {2, 4}, {1, 2}}
	}
	turns, turn := make([]int, g.frame.Dy()), 0
	for _, pass := range passes {
		for y := pass.top; y < len(turns); y += pass.step {
			turns[y], turn = turn, turn+1
		}
	}
	return turns
}
