package hashing

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"image"
	"io"
	"slices"

	"golang.org/x/image/webp"
)

func openWebP(data []byte) (*file, error) {
	if len(data) < 12 || string(data[8:12]) != "WEBP" {
		return nil, errUnknownFormat
	}
	canvas, err := webp.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	cost, at := 2.0, image.Point{}
	if frame := chunk(data[12:], "ANMF"); len(frame) > 16 {
		cost, at = cost+4, image.Pt(2*uint24(frame), 2*uint24(frame[3:]))
		if at.X+uint24(frame[6:]) >= canvas.Width || at.Y+uint24(frame[9:]) >= canvas.Height {
			return nil, errors.New("the first frame lies outside the animation")
		}
		data = stillWebP(frame[6:12], frame[16:])
	}
	if chunk(data[12:], "VP8L") != nil || chunk(data[12:], "ALPH") != nil {
		cost += 8
	}
	return &file{canvas.Width, canvas.Height, cost + 2, data, func(_ context.Context, r io.Reader) (*picture, error) {
		img, err := webp.Decode(r)
		if err != nil {
			return nil, err
		}
		frame := newPicture(img)
		if frame.space == fullYCbCr {
			frame.space = limitedYCbCr
		}
		frame.preShrink = shrinkAsWebP // but not the canvas of a smaller frame, which sharp loads at full size
		return onCanvas(frame, at, canvas.Width, canvas.Height, [4]uint8{}), nil
	}}, nil
}

// stillWebP wraps a frame's chunks as a file of their own, because the decoder reads no animations.
func stillWebP(size, chunks []byte) []byte {
	var flags byte
	if chunk(chunks, "ALPH") != nil {
		flags = 1 << 4
	}
	body := slices.Concat([]byte("WEBPVP8X\x0a\x00\x00\x00"), []byte{flags, 0, 0, 0}, size, chunks,
		make([]byte, len(chunks)%2))
	return append(binary.LittleEndian.AppendUint32([]byte("RIFF"), uint32(len(body))), body...)
}

// chunk returns the content of the first chunk of that name, or nil.
func chunk(chunks []byte, name string) []byte {
	for len(chunks) >= 8 {
		size := min(int(binary.LittleEndian.Uint32(chunks[4:])), len(chunks)-8)
		if string(chunks[:4]) == name {
			return chunks[8 : 8+size]
		}
		chunks = chunks[min(8+size+size%2, len(chunks)):]
	}
	return nil
}

func uint24(b []byte) int { return int(b[0]) | int(b[1])<<8 | int(b[2])<<16 }
