// Package hashing computes perceptual hashes of images. It does no I/O.
package hashing

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/color"
	_ "image/gif"  // decoder
	_ "image/jpeg" // decoder
	_ "image/png"  // decoder
	"runtime"

	_ "golang.org/x/image/webp" // decoder
	"golang.org/x/sync/semaphore"

	"skywatch/internal/model"
)

const maxPixels = 50_000_000

// Error says why an image has no hash.
type Error struct {
	Reason string // a value of blobs.reason
	Err    error
}

func (e *Error) Error() string { return e.Err.Error() }

// Pool hashes as many images at a time as there are cores.
type Pool struct{ cores *semaphore.Weighted }

// NewPool makes a Pool.
func NewPool() *Pool { return &Pool{semaphore.NewWeighted(int64(runtime.GOMAXPROCS(0)))} }

// Hash returns an image's hashes, an *Error, or the error of ctx.
func (p *Pool) Hash(ctx context.Context, data []byte) (model.Hashes, error) {
	header, _, err := image.DecodeConfig(bytes.NewReader(data))
	switch {
	case errors.Is(err, image.ErrFormat):
		return model.Hashes{}, &Error{"unsupported_format", err}
	case err != nil:
		return model.Hashes{}, &Error{"undecodable", err}
	case header.Width*header.Height > maxPixels:
		return model.Hashes{}, &Error{"too_many_pixels", fmt.Errorf("%d by %d pixels", header.Width, header.Height)}
	}
	if err := p.cores.Acquire(ctx, 1); err != nil {
		return model.Hashes{}, err
	}
	defer p.cores.Release(1)
	img, _, err := image.Decode(bytes.NewReader(data))
	if err != nil {
		return model.Hashes{}, &Error{"undecodable", err}
	}
	box := img.Bounds()
	hasher, row := newPhash(box.Dx(), box.Dy()), make([]uint8, box.Dx())
	for y := range box.Dy() {
		for x := range row {
			c := color.NRGBAModel.Convert(img.At(box.Min.X+x, box.Min.Y+y)).(color.NRGBA)
			row[x] = pillowGray(c.R, c.G, c.B)
		}
		hasher.addRow(row)
	}
	return model.Hashes{Phash: fmt.Sprintf("%016x", hasher.sum())}, nil
}
