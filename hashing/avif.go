package hashing

import (
	"context"
	"io"

	"skywatch/hashing/avif"
)

func openAVIF(data []byte) (*file, error) {
	f, ok := avif.Open(data)
	if !ok {
		return nil, errUnknownFormat
	}
	cost := f.Memory() / paddedPixels(f.Width, f.Height)
	return &file{f.Width, f.Height, cost, nil, func(ctx context.Context, _ io.Reader) (*picture, error) {
		img, err := f.Decode(ctx)
		if err != nil {
			return nil, err
		}
		return newPicture(img), nil
	}}, nil
}
