package hashing

import (
	"bytes"
	"context"
	"io"
	"sort"

	"golang.org/x/image/webp"

	"skywatch/hashing/repair"
)

func repairPNG(data []byte) (*file, error) {
	damaged, err := repair.OpenPNG(data)
	if err != nil {
		return nil, err
	}
	header, err := openPNG(damaged.Header)
	if err != nil {
		return nil, err
	}
	fill := (*picture).blank
	if damaged.Interlaced() {
		fill = (*picture).repeatAbove
	}
	return header.withBody(damaged.BytesPerPixel(), damaged.Body, fill), nil
}

func repairGIF(data []byte) (*file, error) {
	damaged, err := repair.OpenGIF(data)
	if err != nil {
		return nil, err
	}
	header, err := openGIF(damaged.Header)
	if err != nil {
		return nil, err
	}
	body := func(context.Context) (repair.Body, error) { return damaged.Body() }
	return header.withBody(damaged.BytesPerPixel(), body, (*picture).blank), nil
}

// withBody completes a file that was opened on a repaired header alone. fill is called for each pixel that is lost.
func (f *file) withBody(
	bytesPerPixel float64, makeBody func(context.Context) (repair.Body, error), fill func(p *picture, x, y int),
) *file {
	return &file{f.width, f.height, f.bytesPerPixel + bytesPerPixel, f.data,
		func(ctx context.Context, header io.Reader) (*picture, error) {
			body, err := makeBody(ctx)
			if err != nil {
				return nil, err
			}
			p, err := f.read(ctx, io.MultiReader(header, cancellable{ctx, bytes.NewReader(body.Data)}))
			if err == nil && body.Lost != nil {
				p.fillWhere(body.Lost, fill)
			}
			return p, err
		}}
}

func repairWebP(data []byte) (*file, error) {
	damaged, err := repair.OpenWebP(data)
	if err != nil {
		return nil, err
	}
	whole, err := openWebP(damaged.File(damaged.Rows))
	if err != nil || !damaged.IsCut {
		return whole, err
	}
	cost := 2*whole.bytesPerPixel + 4 // the garbage of one try beside the next, and the canvas
	return &file{whole.width, whole.height, cost, nil, func(ctx context.Context, _ io.Reader) (*picture, error) {
		return readTopOfWebP(ctx, damaged)
	}}, nil
}

// readTopOfWebP searches for the most rows that decode, because the decoder does not tell how far it came.
func readTopOfWebP(ctx context.Context, damaged *repair.WebP) (*picture, error) {
	const blockRows = 16
	rowsOf := func(blocks int) int { return min(blocks*blockRows, damaged.Rows) }
	blocks := sort.Search((damaged.Rows+blockRows-1)/blockRows, func(i int) bool {
		top, err := openWebP(damaged.File(rowsOf(i + 1)))
		if err == nil {
			_, err = webp.Decode(cancellable{ctx, bytes.NewReader(top.data)})
		}
		return err != nil
	})
	if err := repair.Enough(rowsOf(blocks), damaged.Rows); err != nil {
		return nil, err
	}
	top, err := openWebP(damaged.File(rowsOf(blocks)))
	if err != nil {
		return nil, err
	}
	return top.decode(ctx)
}

func (p *picture) fillWhere(isLost func(x, y int) bool, fill func(p *picture, x, y int)) {
	for y := range p.height {
		for x := range p.width {
			if isLost(x, y) {
				fill(p, x, y)
			}
		}
	}
}

// blank makes a pixel transparent black, as libvips shows one that it could not read.
func (p *picture) blank(x, y int) {
	for _, plane := range [...]*plane{&p.planes[0], &p.planes[1], &p.planes[2], &p.alpha} {
		if plane.pix != nil {
			plane.set(x, y, 0)
		}
	}
}

func (p *picture) repeatAbove(x, y int) {
	for _, plane := range [...]*plane{&p.planes[0], &p.planes[1], &p.planes[2], &p.alpha} {
		if plane.pix != nil {
			plane.set(x, y, plane.at(x, y-1))
		}
	}
}
