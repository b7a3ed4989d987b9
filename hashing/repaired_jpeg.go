package hashing

import (
	"context"
	"image/color"
	"image/jpeg"
	"io"

	"skywatch/hashing/repair"
)

func repairJPEG(data []byte) (*file, error) {
	damaged, err := repair.OpenJPEG(data)
	if err != nil {
		return nil, err
	}
	cost := 3 * damaged.SamplesPerPixel() // two bytes for a coefficient, and one for its sample
	if !damaged.HasUsualSampling() {
		cost += float64(damaged.Components())
	}
	return &file{damaged.Width, damaged.Height, cost, nil, func(ctx context.Context, _ io.Reader) (*picture, error) {
		planes, colours, err := damaged.Planes(ctx)
		if err != nil {
			return nil, err
		}
		p := &picture{width: damaged.Width, height: damaged.Height, preShrink: shrinkAsJPEG}
		for i, part := range planes {
			img, err := jpeg.Decode(cancellable{ctx, part.File})
			if err != nil {
				return nil, err
			}
			p.planes[i] = newPicture(img).planes[0]
			if damaged.HasUsualSampling() {
				p.planes[i].shiftX, p.planes[i].shiftY = uint(part.StepX/2), uint(part.StepY/2)
			} else {
				p.planes[i] = p.planes[i].enlarge(p.width, p.height, part.StepX, part.StepY)
			}
		}
		p.setColours(colours)
		return p, nil
	}}, nil
}

// enlarge repeats each sample stepX by stepY times.
func (p *plane) enlarge(width, height, stepX, stepY int) plane {
	large := newPlane(width, height)
	for y := range height {
		for x := range width {
			large.set(x, y, p.at(x/stepX, y/stepY))
		}
	}
	return large
}

// setColours gives the planes their meaning. Four planes, which are all of full size, become the luma that sharp shows.
func (p *picture) setColours(colours repair.Colours) {
	switch colours {
	case repair.Gray:
		p.space = gray
	case repair.YCbCr:
		p.space = fullYCbCr
	case repair.RGB:
		p.space = rgb
	case repair.CMYK, repair.YCCK:
		c, m, y, k := p.planes[0].pix, p.planes[1].pix, p.planes[2].pix, p.planes[3].pix
		for i := range k {
			k[i] = ^k[i]
			if colours == repair.YCCK {
				c[i], m[i], y[i] = color.YCbCrToRGB(c[i], m[i], y[i])
			} else {
				c[i], m[i], y[i] = ^c[i], ^m[i], ^y[i]
			}
			c[i] = p.inkShade(inkLumas, i%p.width, i/p.width)
		}
		p.space, p.planes = gray, [4]plane{p.planes[0]}
	}
}
