package repair

import (
	"bytes"
	"image"
	"image/jpeg"
	"sync"
)

// huffman is a table of codes. Those of one length are consecutive numbers.
type huffman struct {
	counts  []byte // how many codes have 1 bit, 2 bits, and so on to 16
	symbols []byte // in the order of their codes
}

// usualTables has the standard's example tables, which a file without tables of its own relies on. Go's encoder writes
// them into every file.
var usualTables = sync.OnceValue(func() *JPEG {
	var file bytes.Buffer
	_ = jpeg.Encode(&file, image.NewRGBA(image.Rect(0, 0, 1, 1)), nil)
	j := &JPEG{rest: file.Bytes()}
	for j.ac[1] == nil {
		j.readTables(j.nextSegment())
	}
	return j
})

func (j *JPEG) readHuffman(content []byte) bool {
	for len(content) > 16 {
		isAC, id, counts := content[0]&0x10 != 0, content[0]&^0x10, content[1:17]
		total := 0
		for _, count := range counts {
			total += int(count)
		}
		if id > 3 || len(content) < 17+total {
			return false
		}
		if table := (&huffman{counts, content[17:][:total]}); isAC {
			j.ac[id] = table
		} else {
			j.dc[id] = table
		}
		content = content[17+total:]
	}
	return true
}

type code struct{ bits, length int }

// codes lists the table by symbol.
func (h *huffman) codes() (codes [256]code) {
	next, symbols := 0, h.symbols
	for i, count := range h.counts {
		for _, symbol := range symbols[:count] {
			codes[symbol], next = code{next, i + 1}, next+1
		}
		next, symbols = 2*next, symbols[count:]
	}
	return codes
}

// bitReader reads a scan up to the next marker, and zeros from there on.
type bitReader struct {
	data    []byte
	current byte
	left    int  // bits of current
	isDry   bool // it has made up a bit
}

func (r *bitReader) bit() int {
	if r.left == 0 {
		r.current, r.left = r.nextByte(), 8
	}
	r.left--
	return int(r.current >> r.left & 1)
}

func (r *bitReader) nextByte() byte {
	if len(r.data) > 0 && r.data[0] != 0xff {
		b := r.data[0]
		r.data = r.data[1:]
		return b
	}
	for len(r.data) > 1 && r.data[1] == 0xff {
		r.data = r.data[1:]
	}
	if len(r.data) > 1 && r.data[1] == 0 {
		r.data = r.data[2:]
		return 0xff
	}
	r.isDry = true
	return 0
}

func (r *bitReader) bits(n int) (value int) {
	for range n {
		value = value<<1 | r.bit()
	}
	return value
}

// signed reads a number of n bits, which is negative if the first is 0.
func (r *bitReader) signed(n int) int {
	value := r.bits(n)
	if n > 0 && value < 1<<(n-1) {
		return value - (1<<n - 1)
	}
	return value
}

// symbol reads one code, and returns the two halves of its symbol. A code that the table lacks is zero.
func (r *bitReader) symbol(table *huffman) (high, low int) {
	offset, passed := 0, 0 // from the first code of this length; and the number of shorter ones
	for _, count := range table.counts {
		offset = offset<<1 | r.bit()
		if offset < int(count) {
			symbol := int(table.symbols[passed+offset])
			return symbol >> 4, symbol & 15
		}
		offset, passed = offset-int(count), passed+int(count)
	}
	r.bit()
	return 0, 0
}

// restart moves past the restart marker with that number. If markers were lost it stays dry until its turn comes.
func (r *bitReader) restart(number int) {
	for r.left = 0; ; {
		marker, rest := nextMarker(r.data)
		ahead := (int(marker) - number) & 7
		switch {
		case marker < markBaseline, isRestart(marker) && ahead >= 6: // noise, or a marker that is past
			r.data = rest
		case len(rest) == 0:
			r.data, r.isDry = nil, true
			return
		case !isRestart(marker), ahead == 1, ahead == 2:
			r.data, r.isDry = r.data[len(r.data)-len(rest)-2:], true
			return
		default:
			r.data, r.isDry = rest, false
			return
		}
	}
}
