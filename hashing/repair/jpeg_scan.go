package repair

import (
	"context"
	"slices"
)

// sixteenZeros is the run of the symbol that skips sixteen coefficients. With a lower run, a size of 0 ends the block.
const sixteenZeros = 15

// scan is one pass over the picture. A progressive one brings some bits of some coefficients.
type scan struct {
	*JPEG
	in          bitReader
	parts       []scanPart
	first, last int  // coefficients
	shift       int  // the lowest bit that it brings
	refines     bool // it adds that one bit to what earlier scans brought
	emptyBlocks int  // how many more bring no new coefficient
}

type scanPart struct {
	*component
	dcTable, acTable *huffman
	lastDC           int
}

func (j *JPEG) newScan(header []byte) (s *scan, ok bool) {
	if len(header) == 0 || header[0] == 0 || len(header) < 4+2*int(header[0]) {
		return nil, false
	}
	count := int(header[0])
	s = &scan{JPEG: j, in: bitReader{data: j.rest}, last: 63}
	if band := header[1+2*count:]; j.progressive {
		s.first, s.last, s.refines, s.shift = int(band[0]), int(band[1]), band[2]>>4 != 0, int(band[2]&15)
		isDC, isAC := s.first == 0 && s.last == 0, s.first > 0 && s.first <= s.last && s.last < 64 && count == 1
		if !isDC && !isAC {
			return nil, false
		}
	}
	unused := slices.Clone(j.components) // some encoders give all components one id
	for entry := range slices.Chunk(header[1:][:2*count], 2) {
		i := slices.IndexFunc(unused, func(c *component) bool { return c.id == entry[0] })
		if i < 0 || !s.add(unused[i], entry[1]) {
			return nil, false
		}
		unused = slices.Delete(unused, i, i+1)
	}
	return s, true
}

// add takes a component into the scan, if the file has the tables that it needs.
func (s *scan) add(c *component, tables byte) bool {
	part := scanPart{component: c, dcTable: s.dc[tables>>4&3], acTable: s.ac[tables&3]}
	if c.quantizer == nil {
		c.quantizer = s.quantizers[c.quantizerID]
	}
	s.parts = append(s.parts, part)
	lacksDC, lacksAC := s.beginsBlocks() && part.dcTable == nil, s.last > 0 && part.acTable == nil
	return c.quantizer != nil && !lacksDC && !lacksAC
}

func (s *scan) beginsBlocks() bool { return s.first == 0 && !s.refines }

// read fills in the blocks, and returns what follows the scan.
func (s *scan) read(ctx context.Context) []byte {
	across, down := s.units()
	if len(s.parts) == 1 {
		across, down = divideUp(s.parts[0].width, 8), divideUp(s.parts[0].height, 8)
	}
	read := 0
	for unit := range across * down {
		if unit%across == 0 && ctx.Err() != nil {
			break
		}
		if s.interval > 0 && unit > 0 && unit%s.interval == 0 {
			s.restart(unit/s.interval - 1)
		}
		if !s.in.isDry {
			s.readUnit(unit%across, unit/across)
			read++
		}
	}
	if s.beginsBlocks() {
		for _, part := range s.parts {
			part.covered = max(part.covered, float64(read)/float64(across*down))
		}
	}
	return s.in.data
}

func (s *scan) restart(number int) {
	s.in.restart(number)
	s.emptyBlocks = 0
	for i := range s.parts {
		s.parts[i].lastDC = 0
	}
}

func (s *scan) readUnit(x, y int) {
	if only := &s.parts[0]; len(s.parts) == 1 {
		s.readBlock(only, &only.blocks[y*only.stride+x])
		return
	}
	for i := range s.parts {
		part := &s.parts[i]
		for row := y * part.factorY; row < (y+1)*part.factorY; row++ {
			for column := x * part.factorX; column < (x+1)*part.factorX; column++ {
				s.readBlock(part, &part.blocks[row*part.stride+column])
			}
		}
	}
}

func (s *scan) readBlock(part *scanPart, b *block) {
	switch {
	case s.beginsBlocks():
		_, size := s.in.symbol(part.dcTable)
		part.lastDC += s.in.signed(size)
		b[0] = int16(part.lastDC << s.shift)
		s.readBand(part.acTable, b)
	case s.first == 0:
		b[0] |= int16(s.in.bit() << s.shift)
	case s.refines:
		s.refineBand(part.acTable, b)
	case s.emptyBlocks > 0:
		s.emptyBlocks--
	default:
		s.readBand(part.acTable, b)
	}
}

// readBand reads the scan's coefficients, other than a block's first.
func (s *scan) readBand(table *huffman, b *block) {
	for at := max(s.first, 1); at <= s.last; at++ {
		run, size := s.in.symbol(table)
		if size == 0 && run != sixteenZeros {
			if s.progressive {
				s.emptyBlocks = 1<<run + s.in.bits(run) - 1
			}
			return
		}
		at += run
		if size > 0 {
			b[min(at, 63)] = int16(s.in.signed(size) << s.shift)
		}
	}
}

// refineBand reads the coefficients that this bit is the first of, and between them a bit for each of the others.
func (s *scan) refineBand(table *huffman, b *block) {
	at := s.first
	for ; at <= s.last && s.emptyBlocks == 0; at++ {
		run, size := s.in.symbol(table)
		if size == 0 && run != sixteenZeros {
			s.emptyBlocks = 1<<run + s.in.bits(run)
			break
		}
		value := s.in.signed(min(size, 1)) << s.shift
		at = s.refineAcross(b, at, run)
		if value != 0 {
			b[min(at, 63)] = int16(value)
		}
	}
	if s.emptyBlocks > 0 {
		s.refineAcross(b, at, len(b))
		s.emptyBlocks--
	}
}

// refineAcross passes that many zeros, refining the other coefficients on its way, and returns where the next zero is.
func (s *scan) refineAcross(b *block, at, zeros int) int {
	for bit := int16(1) << s.shift; at <= s.last; at++ {
		switch {
		case b[at] == 0:
			zeros--
			if zeros < 0 {
				return at
			}
		case s.in.bit() == 0, b[at]&bit != 0:
		case b[at] > 0:
			b[at] += bit
		default:
			b[at] -= bit
		}
	}
	return at
}
