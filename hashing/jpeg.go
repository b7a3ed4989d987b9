package hashing

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"image/jpeg"
	"io"

	"skywatch/hashing/repair"
)

func openJPEG(data []byte) (*file, error) {
	config, err := jpeg.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	cost, scans := surveyJPEG(data)
	if scans > repair.MaxScans {
		return nil, errors.New("too many scans")
	}
	return &file{config.Width, config.Height, cost, data, func(_ context.Context, r io.Reader) (*picture, error) {
		img, err := jpeg.Decode(r)
		if err != nil {
			return nil, err
		}
		p := newPicture(img)
		p.preShrink = shrinkAsJPEG
		return p, nil
	}}, nil
}

// surveyJPEG walks the markers as the decoder will.
func surveyJPEG(data []byte) (bytesPerPixel float64, scans int) {
	for {
		_, data, _ = bytes.Cut(data, []byte{0xff})
		if len(data) < 3 || data[0] == 0xd9 {
			return bytesPerPixel, scans
		}
		marker := data[0]
		if marker == 0 || marker == 0xff || marker >= 0xd0 && marker <= 0xd8 { // no length follows
			continue
		}
		end := min(1+max(int(binary.BigEndian.Uint16(data[1:])), 2), len(data))
		segment := data[3:end]
		data = data[end:]
		if marker == 0xda {
			scans++
		} else if isFrame := marker >= 0xc0 && marker <= 0xc2; isFrame && len(segment) >= 9 && bytesPerPixel == 0 {
			bytesPerPixel = jpegCost(segment[6:], marker == 0xc2) // the decoder refuses a second frame
		}
	}
}

// jpegCost is the memory for a pixel, given the components of a frame header, three bytes each.
func jpegCost(components []byte, progressive bool) float64 {
	blocks := func(i int) float64 { return max(float64(components[i+1]>>4)*float64(components[i+1]&15), 1) }
	samples := 0.0
	for i := 0; i+2 < len(components); i += 3 {
		samples += blocks(i) / blocks(0)
	}
	cost := samples
	if progressive {
		cost += 4 * samples // all coefficients are held at once
	}
	if len(components) == 12 || components[0] == 'R' {
		cost += 4 // CMYK and RGB are copied
	}
	return cost
}
