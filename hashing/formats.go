package hashing

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"image"
	"image/jpeg"
	"image/png"
	"io"
)

// format recognises a file by its first bytes.
type format struct {
	magicAt int
	magic   string
	open    opener
	repair  opener // for a file that the decoder refuses; may be nil
}

type opener func(data []byte) (*file, error)

var formats = []format{
	{0, "\xff\xd8", openJPEG, repairJPEG},
	{0, "\x89PNG", openPNG, repairPNG},
	{0, "GIF8", openGIF, repairGIF},
	{0, "RIFF", openWebP, repairWebP},
	{4, "ftyp", openAVIF, nil},
}

func (f format) matches(data []byte) bool {
	return len(data) >= f.magicAt && bytes.HasPrefix(data[f.magicAt:], []byte(f.magic))
}

var errUnknownFormat = &Error{"unsupported_format", errors.New("not a JPEG, PNG, WebP, GIF or AVIF")}

// file is an image whose header has been read, and nothing more.
type file struct {
	width, height int
	bytesPerPixel float64 // of memory at the peak of decoding and hashing
	data          []byte
	read          func(context.Context, io.Reader) (*picture, error)
}

func (open opener) checked(data []byte) (*file, error) {
	file, err := open(data)
	if err == nil && min(file.width, file.height) <= 0 {
		err = errors.New("the image has no pixels")
	}
	return file, classify(err)
}

// paddedPixels allows for decoders that round sizes up to whole blocks.
func paddedPixels(width, height int) float64 { return float64(width+32) * float64(height+32) }

func (f *file) decode(ctx context.Context) (*picture, error) {
	picture, err := f.read(ctx, cancellable{ctx, bytes.NewReader(f.data)})
	if err != nil {
		return nil, cmp.Or(ctx.Err(), classify(err))
	}
	return picture, nil
}

func classify(err error) error {
	_, classified := errors.AsType[*Error](err)
	_, unsupported := errors.AsType[jpeg.UnsupportedError](err)
	switch {
	case err == nil, classified:
		return err
	case unsupported:
		return &Error{"unsupported_format", err}
	}
	return &Error{"undecodable", err}
}

// cancellable lets a deadline stop a decoder.
type cancellable struct {
	ctx context.Context
	src io.Reader
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.src.Read(p)
}

func openPNG(data []byte) (*file, error) {
	config, err := png.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	depth, hasColour, interlaced := data[24], data[25]&2 != 0, data[28] != 0
	decoded := 4.0
	if depth == 16 {
		decoded = 8
	}
	if interlaced {
		decoded *= 2
	}
	return &file{config.Width, config.Height, decoded + 1, data, func(_ context.Context, r io.Reader) (*picture, error) {
		img, err := png.Decode(r)
		if err != nil {
			return nil, err
		}
		p := newPicture(img)
		if !hasColour { // gray with alpha is decoded as colour
			p.space = gray
		}
		return p, nil
	}}, nil
}

// onCanvas places an animation's first frame, which may be smaller than the animation, on a background.
func onCanvas(frame *picture, at image.Point, width, height int, background [4]uint8) *picture {
	if frame.width == width && frame.height == height {
		return frame
	}
	canvas := &image.NRGBA{
		Pix: bytes.Repeat(background[:], width*height), Stride: 4 * width, Rect: image.Rect(0, 0, width, height),
	}
	for y := range min(frame.height, height-at.Y) {
		for x := range min(frame.width, width-at.X) {
			pixel := canvas.Pix[canvas.PixOffset(at.X+x, at.Y+y):]
			pixel[0], pixel[1], pixel[2] = frame.rgb(x, y)
			pixel[3] = 255
			if frame.alpha.pix != nil {
				pixel[3] = frame.alpha.at(x, y)
			}
		}
	}
	return newPicture(canvas)
}
