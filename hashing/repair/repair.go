package repair

import (
	"errors"
	"fmt"
)

// ErrTooLittle refuses a picture that would be mostly blank, and so would match other such pictures.
var ErrTooLittle = errors.New("less than half of the picture could be read")

var errNoPicture = errors.New("the file has no picture")

// paletteSize is the bytes of the largest palette.
const paletteSize = 3 * 256

// Enough returns ErrTooLittle if read is under half of total.
func Enough(read, total int) error {
	if 2*read < total {
		return fmt.Errorf("%w (%d%%)", ErrTooLittle, 100*read/total)
	}
	return nil
}

// Body is the part of a repaired file that follows its header.
type Body struct {
	Data []byte
	// Lost reports whether a pixel is mere filling. It is nil if none is.
	Lost func(x, y int) bool
}

// after is what follows the first n bytes, which data need not have.
func after(data []byte, n int) []byte { return data[min(n, len(data)):] }

// upTo is the first n bytes, or as many as there are.
func upTo(data []byte, n int) []byte { return data[:min(n, len(data))] }

func divideUp(a, b int) int { return (a + b - 1) / b }
