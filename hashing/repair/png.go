package repair

import (
	"bytes"
	"compress/flate"
	"compress/zlib"
	"context"
	"encoding/binary"
	"hash/crc32"
	"io"
	"slices"
)

const (
	pngSignature = "\x89PNG\r\n\x1a\n"
	// pngPiece is how much of a chunk libvips takes at a time. It shows nothing of a piece that is cut short.
	pngPiece = 8192
	// lastFilter is the highest number that a row may begin with.
	lastFilter = 4
)

// The colour types.
const (
	pngGray      = 0
	pngRGB       = 2
	pngPalette   = 3
	pngGrayAlpha = 4
	pngRGBA      = 6
)

var pngChannels = map[byte]int{pngGray: 1, pngRGB: 3, pngPalette: 1, pngGrayAlpha: 2, pngRGBA: 4}

// PNG is a PNG file without its minor chunks, its checksums and its surplus data.
type PNG struct {
	// Header is the start of the repaired file, as far as a decoder needs to tell its size.
	Header []byte

	width, height, pixelBits int
	interlaced               bool
	chunks                   []byte // from the first IDAT on
}

// OpenPNG reads the chunks that come before the pixels.
func OpenPNG(data []byte) (*PNG, error) {
	var header, palette, transparency []byte
	for chunks := after(data, len(pngSignature)); len(chunks) >= 8; {
		name, content, rest := nextPNGChunk(chunks)
		switch {
		case name == "IHDR" && header == nil:
			header = content
		case name == "PLTE":
			content = upTo(content, paletteSize)
			palette = slices.Concat(content, after(palette, len(content))) // a second one overwrites the first
		case name == "tRNS" && transparency == nil:
			transparency = content
		case name == "IDAT" && len(header) == 13:
			return &PNG{
				Header: pngHeader(header, palette, transparency), chunks: chunks,
				width: int(binary.BigEndian.Uint32(header)), height: int(binary.BigEndian.Uint32(header[4:])),
				pixelBits: int(header[8]) * pngChannels[header[9]], interlaced: header[12] != 0,
			}, nil
		}
		chunks = rest
	}
	return nil, errNoPicture
}

func nextPNGChunk(chunks []byte) (name string, content, rest []byte) {
	size := int(binary.BigEndian.Uint32(chunks))
	return string(chunks[4:8]), upTo(chunks[8:], size), after(chunks, 8+size+4)
}

// pngHeader keeps the palette and the transparency only where they fit the colour type.
func pngHeader(header, palette, transparency []byte) []byte {
	file := appendPNGChunk([]byte(pngSignature), "IHDR", header)
	depth, colourType := header[8], header[9]
	fits := colourType == pngGray && len(transparency) == 2 || colourType == pngRGB && len(transparency) == 6
	if colourType == pngPalette {
		colours := min(len(palette)/3, 1<<min(depth, 8))
		file = appendPNGChunk(file, "PLTE", palette[:3*colours])
		fits = len(transparency) > 0 && len(transparency) <= colours
	}
	if fits {
		file = appendPNGChunk(file, "tRNS", transparency)
	}
	return appendPNGChunk(file, "IDAT", nil)
}

func appendPNGChunk(file []byte, name string, content []byte) []byte {
	start := len(file)
	return endPNGChunk(append(beginPNGChunk(file, name), content...), start)
}

func beginPNGChunk(file []byte, name string) []byte { return append(append(file, 0, 0, 0, 0), name...) }

// endPNGChunk gives the chunk that began at start its length and its checksum.
func endPNGChunk(file []byte, start int) []byte {
	binary.BigEndian.PutUint32(file[start:], uint32(len(file)-start-8))
	return binary.BigEndian.AppendUint32(file, crc32.ChecksumIEEE(file[start+4:]))
}

// Interlaced reports whether each row that is lost lies under one that is not.
func (p *PNG) Interlaced() bool { return p.interlaced }

// BytesPerPixel is the memory that Body takes.
func (p *PNG) BytesPerPixel() float64 { return float64(p.pixelBits) / 8 }

// Body rewrites the rows that can be read, and fills up the rest.
func (p *PNG) Body(ctx context.Context) (Body, error) {
	stream, inWholePieces := p.stream()
	rows, size := p.rows()
	body := bytes.NewBuffer(beginPNGChunk(make([]byte, 0, size+size/1000+100), "IDAT"))
	plain, _ := zlib.NewWriterLevel(body, zlib.NoCompression)
	read := copyPNGRows(ctx, plain, stream, rows)
	if err := Enough(countPixels(rows[:read]), p.width*p.height); err != nil {
		return Body{}, err
	}
	filling := make([]byte, p.row(p.width).bytes)
	for _, row := range rows[read:] {
		_, _ = plain.Write(filling[:row.bytes])
	}
	_ = plain.Close()
	repaired := Body{Data: appendPNGChunk(endPNGChunk(body.Bytes(), 0), "IEND", nil)}
	if read == len(rows) {
		return repaired, nil
	}
	if p.interlaced { // with half of the pixels read, only the last pass lacks rows, and it has the odd ones
		firstLost := 2*(p.height/2-(len(rows)-read)) + 1
		repaired.Lost = func(_, y int) bool { return y%2 == 1 && y >= firstLost }
		return repaired, nil
	}
	// Of a small file libvips may show less than half, and then all that could be read counts.
	if shown := copyPNGRows(ctx, io.Discard, stream[:inWholePieces], rows); 2*shown >= p.height {
		read = shown
	}
	repaired.Lost = func(_, y int) bool { return y >= read }
	return repaired, nil
}

// stream joins the IDAT chunks, and says how much of that libvips would use.
func (p *PNG) stream() (stream []byte, inWholePieces int) {
	for chunks := p.chunks; len(chunks) >= 8; {
		name, content, rest := nextPNGChunk(chunks)
		if name != "IDAT" {
			break
		}
		stream = append(stream, content...)
		if len(content) < int(binary.BigEndian.Uint32(chunks)) {
			return stream, len(stream) - len(content)%pngPiece
		}
		chunks = rest
	}
	return stream, len(stream)
}

type pngRow struct{ pixels, bytes int }

func (p *PNG) row(pixels int) pngRow { return pngRow{pixels, 1 + divideUp(pixels*p.pixelBits, 8)} }

// rows lists the rows in the order of the file, and adds up their bytes.
func (p *PNG) rows() (rows []pngRow, size int) {
	type pass struct{ left, top, stepX, stepY int }
	passes := []pass{{0, 0, 1, 1}}
	if p.interlaced {
		passes = []pass{{0, 0, 8, 8}, {4, 0, 8, 8}, {0, 4, 4, 8}, {2, 0, 4, 4}, {0, 2, 2, 4}, {1, 0, 2, 2}, {0, 1, 1, 2}}
	}
	for _, pass := range passes {
		row := p.row(divideUp(p.width-pass.left, pass.stepX))
		for y := pass.top; y < p.height && row.pixels > 0; y += pass.stepY {
			rows, size = append(rows, row), size+row.bytes
		}
	}
	return rows, size
}

func countPixels(rows []pngRow) (pixels int) {
	for _, row := range rows {
		pixels += row.pixels
	}
	return pixels
}

// copyPNGRows inflates rows until one is damaged or missing, and counts them. It ignores zlib's header and checksum.
func copyPNGRows(ctx context.Context, dst io.Writer, stream []byte, rows []pngRow) int {
	src := flate.NewReader(bytes.NewReader(after(stream, 2)))
	var buffer []byte
	for i, row := range rows {
		if len(buffer) != row.bytes {
			buffer = make([]byte, row.bytes)
		}
		if _, err := io.ReadFull(src, buffer); err != nil || buffer[0] > lastFilter || ctx.Err() != nil {
			return i
		}
		_, _ = dst.Write(buffer)
	}
	return len(rows)
}
