package repair

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"
)

// maxCoefficient is the most that the usual tables have a code for.
const maxCoefficient = 1023

// grayFile reads as a plain JPEG of one component. It packs a row of blocks at a time, to spare memory.
type grayFile struct {
	*component
	ready            bytes.Buffer
	dcCodes, acCodes [256]code
	row, lastDC      int
	pending          code // bits that do not fill a byte yet
}

func newGrayFile(c *component) *grayFile {
	dc, ac := usualTables().dc[0], usualTables().ac[0]
	f := &grayFile{component: c, dcCodes: dc.codes(), acCodes: ac.codes()}
	quantizer, _ := binary.Append([]byte{0x10}, binary.BigEndian, cmp.Or(c.quantizer, new([64]uint16)))
	size, _ := binary.Append(nil, binary.BigEndian, []uint16{uint16(c.height), uint16(c.width)})
	f.ready.Write([]byte{0xff, markStart})
	f.writeSegment(markQuantizers, quantizer)
	f.writeSegment(markBaseline+1, []byte{8}, size, []byte{1, 1, 0x11, 0})
	f.writeSegment(markHuffman, []byte{0}, dc.counts, dc.symbols, []byte{0x10}, ac.counts, ac.symbols)
	f.writeSegment(markScan, []byte{1, 1, 0, 0, 63, 0})
	return f
}

func (f *grayFile) writeSegment(marker byte, parts ...[]byte) {
	content := slices.Concat(parts...)
	f.ready.Write(binary.BigEndian.AppendUint16([]byte{0xff, marker}, uint16(2+len(content))))
	f.ready.Write(content)
}

func (f *grayFile) Read(p []byte) (int, error) {
	for rows := divideUp(f.height, 8); f.ready.Len() == 0 && f.row < rows; {
		for column := range divideUp(f.width, 8) {
			f.writeBlock(&f.blocks[f.row*f.stride+column])
		}
		f.row++
		if f.row == rows {
			f.write(code{0x7f, 7})
			f.ready.Write([]byte{0xff, markEnd})
		}
	}
	return f.ready.Read(p)
}

func (f *grayFile) writeBlock(b *block) {
	dc := codable(b[0])
	f.writeNumber(&f.dcCodes, 0, dc-f.lastDC)
	f.lastDC = dc
	zeros := 0
	for _, coefficient := range b[1:] {
		if coefficient == 0 {
			zeros++
			continue
		}
		for ; zeros >= 16; zeros -= 16 {
			f.writeNumber(&f.acCodes, sixteenZeros, 0)
		}
		f.writeNumber(&f.acCodes, zeros, codable(coefficient))
		zeros = 0
	}
	if zeros > 0 {
		f.writeNumber(&f.acCodes, 0, 0)
	}
}

func codable(coefficient int16) int {
	return min(max(int(coefficient), -maxCoefficient), maxCoefficient)
}

func (f *grayFile) writeNumber(codes *[256]code, run, value int) {
	size := bits.Len(uint(max(value, -value)))
	if value < 0 {
		value += 1<<size - 1
	}
	f.write(codes[run<<4|size])
	f.write(code{value, size})
}

func (f *grayFile) write(c code) {
	f.pending = code{f.pending.bits<<c.length | c.bits, f.pending.length + c.length}
	for f.pending.length >= 8 {
		f.pending.length -= 8
		b := byte(f.pending.bits >> f.pending.length)
		f.ready.WriteByte(b)
		if b == 0xff {
			f.ready.WriteByte(0)
		}
	}
}
