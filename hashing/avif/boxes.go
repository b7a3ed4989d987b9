package avif

import (
	"encoding/binary"
	"iter"
)

// boxes yields the name and the content of each box.
func boxes(data []byte) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		for len(data) >= 8 {
			start, size := uint64(8), uint64(binary.BigEndian.Uint32(data))
			if size == 1 && len(data) >= 16 {
				start, size = 16, binary.BigEndian.Uint64(data[8:])
			}
			if size < start || size > uint64(len(data)) {
				size = uint64(len(data))
			}
			if !yield(string(data[4:8]), data[start:size]) {
				return
			}
			data = data[size:]
		}
	}
}

func find(data []byte, wanted string) []byte {
	for name, content := range boxes(data) {
		if name == wanted {
			return content
		}
	}
	return nil
}

func after(data []byte, n int) []byte { return data[min(n, len(data)):] }

// property is a box that describes one or more of a file's pictures.
type property struct {
	name    string
	content []byte
}

// mainProperties picks those of the main picture, in the order in which they apply.
func mainProperties(meta []byte, all []property) (picked []property) {
	primary := fields(find(meta, "pitm"))
	version, _ := primary.versionAndFlags()
	mainID := primary.next(idBytes(version))

	associations := fields(find(find(meta, "iprp"), "ipma"))
	version, flags := associations.versionAndFlags()
	placeBytes := 1 + flags&1
	for items := associations.next(4); items > 0 && len(associations) > 0; items-- {
		id := associations.next(idBytes(version))
		for range associations.next(1) {
			essential := 1 << (8*placeBytes - 1)
			place := associations.next(placeBytes) &^ essential // from 1
			if id == mainID && place > 0 && place <= len(all) {
				picked = append(picked, all[place-1])
			}
		}
	}
	return picked
}

func idBytes(version int) int {
	if version == 0 {
		return 2
	}
	return 4
}

// fields is what is left to read of a box.
type fields []byte

// next reads a number of that many bytes. Past the end it is zero.
func (f *fields) next(size int) (number int) {
	for _, b := range (*f)[:min(size, len(*f))] {
		number = number<<8 | int(b)
	}
	*f = after(*f, size)
	return number
}

func (f *fields) versionAndFlags() (version, flags int) { return f.next(1), f.next(3) }
