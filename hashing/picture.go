package hashing

import (
	"fmt"
	"image"
	"image/color"
)

// picture is a decoded image as 8-bit planes, which share the decoder's memory where they can. Colour is not
// premultiplied by alpha.
type picture struct {
	width, height int
	space         colourSpace
	planes        [4]plane                // the fourth is black ink
	alpha         plane                   // empty if the file has none
	preShrink     func(*picture) *picture // what sharp's loader does for this format; may be nil
}

type colourSpace int

const (
	rgb  colourSpace = iota
	gray             // only the first plane counts
	cmyk
	fullYCbCr    // JPEG
	limitedYCbCr // lossy WebP: BT.601 with black at 16
)

type plane struct {
	pix            []uint8
	stride, step   int  // bytes to the next row, and to the next sample
	shiftX, shiftY uint // subsampling, as powers of two
}

func newPlane(width, height int) plane {
	return plane{pix: make([]uint8, width*height), stride: width, step: 1}
}

func (p *plane) at(x, y int) uint8 { return p.pix[(y>>p.shiftY)*p.stride+(x>>p.shiftX)*p.step] }

// set is for a plane that is not subsampled.
func (p *plane) set(x, y int, sample uint8) { p.pix[y*p.stride+x*p.step] = sample }

func newPicture(img image.Image) *picture {
	p := &picture{width: img.Bounds().Dx(), height: img.Bounds().Dy()}
	switch img := img.(type) {
	case *image.Gray:
		p.space, p.planes[0] = gray, plane{pix: img.Pix, stride: img.Stride, step: 1}
	case *image.Gray16:
		p.space, p.planes[0] = gray, plane{pix: img.Pix, stride: img.Stride, step: 2}
	case *image.RGBA: // decoders use the premultiplied types only for opaque images
		p.interleave(img.Pix, img.Stride, 1, false)
	case *image.RGBA64:
		p.interleave(img.Pix, img.Stride, 2, false)
	case *image.NRGBA:
		p.interleave(img.Pix, img.Stride, 1, true)
	case *image.NRGBA64:
		p.interleave(img.Pix, img.Stride, 2, true)
	case *image.YCbCr:
		p.fromYCbCr(img)
	case *image.NYCbCrA:
		p.fromYCbCr(&img.YCbCr)
		p.alpha = plane{pix: img.A, stride: img.AStride, step: 1}
	case *image.CMYK:
		p.interleave(img.Pix, img.Stride, 1, true)
		p.space, p.planes[3], p.alpha = cmyk, p.alpha, plane{}
	case *image.Paletted:
		p.fromPalette(img)
	default:
		panic(fmt.Sprintf("no decoder returns %T", img))
	}
	return p
}

// interleave reads R, G, B and A in turn. Of a 16-bit sample it takes the high byte.
func (p *picture) interleave(pix []uint8, stride, sampleBytes int, hasAlpha bool) {
	channel := func(i int) plane { return plane{pix: pix[i*sampleBytes:], stride: stride, step: 4 * sampleBytes} }
	p.planes = [4]plane{channel(0), channel(1), channel(2)}
	if hasAlpha {
		p.alpha = channel(3)
	}
}

func (p *picture) fromYCbCr(img *image.YCbCr) {
	shift := map[image.YCbCrSubsampleRatio][2]uint{
		image.YCbCrSubsampleRatio422: {1, 0}, image.YCbCrSubsampleRatio420: {1, 1}, image.YCbCrSubsampleRatio440: {0, 1},
		image.YCbCrSubsampleRatio411: {2, 0}, image.YCbCrSubsampleRatio410: {2, 1},
	}[img.SubsampleRatio]
	p.space = fullYCbCr
	p.planes = [4]plane{
		{img.Y, img.YStride, 1, 0, 0}, {img.Cb, img.CStride, 1, shift[0], shift[1]}, {
			img.Cr, img.CStride, 1, shift[0], shift[1],
		},
	}
}

func (p *picture) fromPalette(img *image.Paletted) {
	var palette [256][4]uint8
	hasAlpha := false
	for i, entry := range img.Palette {
		c := color.NRGBAModel.Convert(entry).(color.NRGBA)
		palette[i], hasAlpha = [4]uint8{c.R, c.G, c.B, c.A}, hasAlpha || c.A < 255
	}
	pix := make([]uint8, 0, 4*p.width*p.height)
	for y := range p.height {
		for _, index := range img.Pix[y*img.Stride:][:p.width] {
			pix = append(pix, palette[index][:]...)
		}
	}
	p.interleave(pix, 4*p.width, 1, hasAlpha)
}

func (p *picture) rgb(x, y int) (r, g, b uint8) {
	first := p.planes[0].at(x, y)
	if p.space == gray {
		return first, first, first
	}
	second, third := p.planes[1].at(x, y), p.planes[2].at(x, y)
	switch p.space {
	case fullYCbCr:
		// Rounded, as libjpeg does. The standard library truncates, which darkens a dark picture enough to move bits.
		luma, cb, cr := int(first)<<16+1<<15, int(second)-128, int(third)-128 // 16 bits of fraction
		return clamp8((luma + 91881*cr) >> 16), clamp8((luma - 22554*cb - 46802*cr) >> 16), clamp8((luma + 116130*cb) >> 16)
	case cmyk:
		return color.CMYKToRGB(first, second, third, p.planes[3].at(x, y))
	case limitedYCbCr:
		luma, cb, cr := 76309*(int(first)-16)+1<<15, int(second)-128, int(third)-128
		return clamp8((luma + 104597*cr) >> 16), clamp8((luma - 25675*cb - 53279*cr) >> 16), clamp8((luma + 132201*cb) >> 16)
	default:
		return first, second, third
	}
}

// lumaRow is a row of luma if the picture has it ready, and else nil. JPEG's Y has the weights of Pillow and PDQ.
func (p *picture) lumaRow(y int) []uint8 {
	if luma := &p.planes[0]; luma.step == 1 && (p.space == gray || p.space == fullYCbCr) {
		return luma.pix[y*luma.stride:][:p.width]
	}
	return nil
}

func clamp8(v int) uint8 { return uint8(min(max(v, 0), 255)) }
