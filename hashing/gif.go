package hashing

import (
	"bytes"
	"context"
	"errors"
	"image"
	"image/color"
	"image/gif"
	"io"

	"skywatch/hashing/repair"
)

func openGIF(data []byte) (*file, error) {
	config, err := gif.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	if g, err := repair.OpenGIF(data); err == nil && g.HasFalseScreen {
		return nil, errors.New("the GIF's screen is far larger than its picture")
	}
	// The decoder blackens the transparent colour, but phash and PDQ ignore alpha and need it. So the decoder gets a
	// copy with nothing transparent.
	transparent := -1
	if flags := gifControl(data); flags > 0 && data[flags]&1 != 0 {
		data = bytes.Clone(data)
		data[flags] &^= 1
		transparent = int(data[flags+3])
	}
	return &file{config.Width, config.Height, 12, data, func(_ context.Context, r io.Reader) (*picture, error) {
		img, err := gif.Decode(r)
		if err != nil {
			return nil, err
		}
		frame := img.(*image.Paletted)
		var background [4]uint8
		if at := max(transparent, 0); at < len(frame.Palette) {
			c := color.NRGBAModel.Convert(frame.Palette[at]).(color.NRGBA)
			background = [4]uint8{c.R, c.G, c.B, 0}
			if transparent >= 0 {
				frame.Palette[at] = color.NRGBA{c.R, c.G, c.B, 0}
			}
		}
		return onCanvas(newPicture(frame), frame.Rect.Min, config.Width, config.Height, background), nil
	}}, nil
}

// gifControl finds the flags of the first frame's graphic control extension, or returns 0.
func gifControl(data []byte) (flags int) {
	at := 13
	if data[10]&0x80 != 0 {
		at += 3 << (data[10]&7 + 1) // the global palette
	}
	for at+7 < len(data) && data[at] == 0x21 {
		if data[at+1] == 0xf9 {
			flags = at + 3
		}
		at += 2
		for at < len(data) && data[at] != 0 {
			at += int(data[at]) + 1
		}
		at++
	}
	return flags
}
