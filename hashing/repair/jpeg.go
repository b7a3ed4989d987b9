package repair

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

// MaxScans stops a small progressive file from making a decoder pass over a large image thousands of times. Encoders
// write about ten.
const MaxScans = 100

// The markers, each of which follows a byte 0xff.
const (
	markBaseline    = 0xc0
	markProgressive = 0xc2
	markHuffman     = 0xc4
	markRestart     = 0xd0 // and the next seven
	markStart       = 0xd8
	markEnd         = 0xd9
	markScan        = 0xda
	markQuantizers  = 0xdb
	markInterval    = 0xdd
	markJFIF        = 0xe0
	markAdobe       = 0xee
)

var errBadJPEG = errors.New("a JPEG header is damaged")

// Colours is what a JPEG's planes hold.
type Colours int

// The inks of CMYK and YCCK are inverted.
const (
	Gray Colours = iota
	YCbCr
	RGB
	CMYK
	YCCK
)

// JPEG is a Huffman-coded JPEG file. Go's decoder gives up at the first fault and knows few samplings, so the
// coefficients are unpacked here, as forgivingly as libjpeg does it, and each component is packed again as a gray file.
type JPEG struct {
	Width, Height int

	rest         []byte // what has not been read yet
	components   []*component
	progressive  bool
	mostX, mostY int // the highest sampling factors
	isJFIF       bool
	adobe        []byte
	interval     int // between restart markers, in units
	quantizers   [4]*[64]uint16
	dc, ac       [4]*huffman
}

type component struct {
	id, quantizerID  byte
	factorX, factorY int
	width, height    int // in samples
	quantizer        *[64]uint16
	blocks           []block
	stride           int     // blocks in a row, of which the last may lie outside the picture
	covered          float64 // the share of the blocks of which anything was read
}

// block is the coefficients of 8 by 8 samples, in the order of the file.
type block [64]int16

// Plane is one component of a JPEG.
type Plane struct {
	File         io.Reader // a gray JPEG
	StepX, StepY int       // pixels to a sample
}

// OpenJPEG reads as far as the frame's header.
func OpenJPEG(data []byte) (*JPEG, error) {
	j := &JPEG{rest: after(data, 2), dc: usualTables().dc, ac: usualTables().ac}
	for {
		marker, content := j.nextSegment()
		if marker >= markBaseline && marker <= markProgressive {
			j.progressive = marker == markProgressive
			return j, j.readFrame(content)
		}
		if !j.readTables(marker, content) {
			return nil, errBadJPEG
		}
	}
}

// nextMarker skips to the next marker, and returns it with what follows. The end of the data counts as markEnd.
func nextMarker(data []byte) (marker byte, rest []byte) {
	for {
		_, data, _ = bytes.Cut(data, []byte{0xff})
		if len(data) == 0 {
			return markEnd, nil
		}
		if data[0] != 0 && data[0] != 0xff {
			return data[0], data[1:]
		}
	}
}

func isRestart(marker byte) bool { return marker&^7 == markRestart }

func (j *JPEG) nextSegment() (marker byte, content []byte) {
	marker, j.rest = nextMarker(j.rest)
	if marker < markBaseline || isRestart(marker) || marker == markStart || marker == markEnd {
		return marker, nil
	}
	if len(j.rest) < 2 {
		return markEnd, nil
	}
	size := max(int(binary.BigEndian.Uint16(j.rest)), 2)
	content, j.rest = upTo(j.rest, size)[2:], after(j.rest, size)
	return marker, content
}

// readTables takes in any segment but a frame or a scan, and reports whether the file goes on after it.
func (j *JPEG) readTables(marker byte, content []byte) bool {
	switch {
	case marker == markHuffman:
		return j.readHuffman(content)
	case marker == markQuantizers:
		return j.readQuantizers(content)
	case marker == markInterval && len(content) >= 2:
		j.interval = int(binary.BigEndian.Uint16(content))
	case marker == markJFIF && bytes.HasPrefix(content, []byte("JFIF\x00")):
		j.isJFIF = true
	case marker == markAdobe && len(content) >= 12 && bytes.HasPrefix(content, []byte("Adobe")):
		j.adobe = content
	}
	isFrame := marker&0xf0 == markBaseline
	return !isFrame && marker != markStart && marker != markEnd && marker != markScan
}

func (j *JPEG) readQuantizers(content []byte) bool {
	for len(content) > 0 {
		id, size := content[0]&15, 1+min(int(content[0]>>4), 1)
		if id > 3 || len(content) < 1+64*size {
			return false
		}
		j.quantizers[id] = new([64]uint16)
		for i, b := range content[1:][:64*size] {
			value := &j.quantizers[id][i/size]
			*value = *value<<8 | uint16(b)
		}
		content = content[1+64*size:]
	}
	return true
}

func (j *JPEG) readFrame(content []byte) error {
	if len(content) < 6 || content[0] != 8 {
		return errBadJPEG
	}
	count := int(content[5])
	if count != 1 && count != 3 && count != 4 || len(content) < 6+3*count {
		return errBadJPEG
	}
	j.Height, j.Width = int(binary.BigEndian.Uint16(content[1:])), int(binary.BigEndian.Uint16(content[3:]))
	for i := range count {
		entry := content[6+3*i:]
		c := &component{id: entry[0], factorX: int(entry[1] >> 4), factorY: int(entry[1] & 15), quantizerID: entry[2]}
		if min(c.factorX, c.factorY) < 1 || max(c.factorX, c.factorY) > 4 || c.quantizerID > 3 {
			return errBadJPEG
		}
		j.components, j.mostX, j.mostY = append(j.components, c), max(j.mostX, c.factorX), max(j.mostY, c.factorY)
	}
	for _, c := range j.components {
		if j.mostX%c.factorX != 0 || j.mostY%c.factorY != 0 {
			return errBadJPEG
		}
		c.width, c.height = divideUp(j.Width*c.factorX, j.mostX), divideUp(j.Height*c.factorY, j.mostY)
	}
	return nil
}

// SamplesPerPixel adds up the sizes of the planes. Planes takes two bytes of memory for each sample.
func (j *JPEG) SamplesPerPixel() (samples float64) {
	for _, c := range j.components {
		samples += float64(c.factorX*c.factorY) / float64(j.mostX*j.mostY)
	}
	return samples
}

// HasUsualSampling reports whether there is one plane at full size, alone or with two that are halved at most.
func (j *JPEG) HasUsualSampling() bool {
	isCoarse := func(c *component) bool { return j.mostX > 2*c.factorX || j.mostY > 2*c.factorY }
	first := j.components[0]
	isFull := first.factorX == j.mostX && first.factorY == j.mostY
	return isFull && len(j.components) < 4 && !slices.ContainsFunc(j.components, isCoarse)
}

// Components is the number of planes.
func (j *JPEG) Components() int { return len(j.components) }

// Planes reads the scans, as far as they go. What they leave out is gray. It can be called once.
func (j *JPEG) Planes(ctx context.Context) ([]Plane, Colours, error) {
	across, down := j.units()
	for _, c := range j.components {
		c.stride = across * c.factorX
		c.blocks = make([]block, c.stride*down*c.factorY)
	}
	if err := j.readScans(ctx); err != nil {
		return nil, 0, err
	}
	if err := Enough(int(100*j.components[0].covered), 100); err != nil {
		return nil, 0, err
	}
	var planes []Plane
	for _, c := range j.components {
		planes = append(planes, Plane{newGrayFile(c), j.mostX / c.factorX, j.mostY / c.factorY})
	}
	return planes, j.colours(), nil
}

// units counts the groups of blocks in which a scan of several components goes over the picture.
func (j *JPEG) units() (across, down int) {
	return divideUp(j.Width, 8*j.mostX), divideUp(j.Height, 8*j.mostY)
}

func (j *JPEG) readScans(ctx context.Context) error {
	for scans := 0; ; {
		marker, content := j.nextSegment()
		if marker != markScan {
			if !j.readTables(marker, content) {
				return nil
			}
			continue
		}
		scans++
		if scans > MaxScans {
			return errors.New("too many scans")
		}
		scan, ok := j.newScan(content)
		if !ok {
			return nil
		}
		j.rest = scan.read(ctx)
		if isOnlyScan := !j.progressive && len(scan.parts) == len(j.components); isOnlyScan || ctx.Err() != nil {
			return ctx.Err()
		}
	}
}

// colours guesses as libjpeg does.
func (j *JPEG) colours() Colours {
	isTransformed := j.adobe != nil && j.adobe[11] != 0
	switch c := j.components; {
	case len(c) == 1:
		return Gray
	case len(c) == 4 && isTransformed:
		return YCCK
	case len(c) == 4:
		return CMYK
	case j.isJFIF, isTransformed:
		return YCbCr
	case j.adobe != nil, c[0].id == 'R' && c[1].id == 'G' && c[2].id == 'B':
		return RGB
	}
	return YCbCr
}
