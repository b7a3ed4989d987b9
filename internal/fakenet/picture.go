package fakenet

import (
	"bytes"
	"image"
	"image/jpeg"
	"math/rand/v2"

	"golang.org/x/image/draw"
)

// Picture is smooth blots of colour. The same seed gives the same picture, at any size.
func Picture(seed uint64, width, height int) *image.RGBA {
	random := rand.New(rand.NewPCG(seed, 1))
	blots := image.NewRGBA(image.Rect(0, 0, 24, 18))
	for i := range blots.Pix {
		blots.Pix[i] = 255
		if i%4 < 3 {
			blots.Pix[i] = uint8(random.Uint32() >> 24)
		}
	}
	picture := image.NewRGBA(image.Rect(0, 0, width, height))
	draw.CatmullRom.Scale(picture, picture.Rect, blots, blots.Rect, draw.Src, nil)
	return picture
}

// JPEG is a small Picture as a file.
func JPEG(seed uint64) []byte { return EncodeJPEG(Picture(seed, 160, 120), 85) }

// EncodeJPEG encodes a picture.
func EncodeJPEG(picture image.Image, quality int) []byte {
	var file bytes.Buffer
	if err := jpeg.Encode(&file, picture, &jpeg.Options{Quality: quality}); err != nil {
		panic(err)
	}
	return file.Bytes()
}
