package repair

import (
	"bytes"
	"encoding/binary"
	"slices"

	"golang.org/x/image/webp"
)

const (
	webpAnimated   = 1 << 1
	webpHasAlpha   = 1 << 4
	webpLossy      = "VP8 "
	webpLossless   = "VP8L"
	webpHeaderSize = 10 // of a lossy picture; it ends with the height
)

// WebP is the first picture of a WebP file, with flags and sizes that agree with its content.
type WebP struct {
	Rows int // of the picture, which may be fewer than those of an animation
	// IsCut is true of a lossy picture that ends early. Nothing can be done for a lossless one.
	IsCut bool

	width         int
	canvas, place []byte // of an animation: its size, and where the first frame goes
	alpha, pixels []byte
	codec         string // the name of the pixels' chunk
}

// OpenWebP finds the chunks of the first picture.
func OpenWebP(data []byte) (*WebP, error) {
	w, wantsAlpha := &WebP{}, false
	for chunks := after(data, 12); len(chunks) >= 8; {
		name, size := string(chunks[:4]), int(binary.LittleEndian.Uint32(chunks[4:]))
		content, rest := upTo(chunks[8:], size), after(chunks, 8+size+size%2)
		switch {
		case name == "VP8X" && len(content) >= 10:
			w.canvas, wantsAlpha = content[4:10], content[0]&webpHasAlpha != 0
		case name == "ANMF" && len(content) >= 16 && w.canvas != nil:
			w.place, wantsAlpha, rest = content[:6], true, content[16:]
		case name == "ALPH" && wantsAlpha:
			w.alpha = content
		case name == webpLossy, name == webpLossless:
			frame, err := webp.DecodeConfig(bytes.NewReader(webpFile(webpChunk(name, upTo(content, webpHeaderSize)))))
			w.codec, w.pixels, w.width, w.Rows = name, content, frame.Width, frame.Height
			w.IsCut = name == webpLossy && len(content) < size
			return w, err
		}
		chunks = rest
	}
	return nil, errNoPicture
}

// File returns a file with that many rows of the picture. Only a lossy one can have fewer than all. It then loses its
// alpha, and becomes a frame at the top of a blank animation.
func (w *WebP) File(rows int) []byte {
	chunks, size := webpChunk(w.codec, w.pixels), webpSize(w.width, rows)
	canvas, place := w.canvas, w.place
	var flags byte
	if rows < w.Rows {
		binary.LittleEndian.PutUint16(chunks[8+webpHeaderSize-2:], uint16(rows))
		if place == nil {
			canvas, place = webpSize(w.width, w.Rows), make([]byte, 6)
		}
	} else if w.alpha != nil && w.codec == webpLossy {
		flags, chunks = webpHasAlpha, append(webpChunk("ALPH", w.alpha), chunks...)
	}
	if place != nil {
		flags, size, chunks = flags|webpAnimated, canvas, webpChunk("ANMF", place, size, make([]byte, 4), chunks)
	}
	return webpFile(webpChunk("VP8X", []byte{flags, 0, 0, 0}, size), chunks)
}

func webpSize(width, height int) []byte {
	width, height = width-1, height-1
	return []byte{byte(width), byte(width >> 8), 0, byte(height), byte(height >> 8), 0}
}

func webpFile(chunks ...[]byte) []byte {
	return webpChunk("RIFF", append([][]byte{[]byte("WEBP")}, chunks...)...)
}

func webpChunk(name string, parts ...[]byte) []byte {
	size := 0
	for _, part := range parts {
		size += len(part)
	}
	header := binary.LittleEndian.AppendUint32([]byte(name), uint32(size))
	return slices.Concat(slices.Concat([][]byte{header}, parts, [][]byte{make([]byte, size%2)})...)
}
