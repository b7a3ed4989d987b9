package hashing

import (
	"bytes"
	"image/jpeg"
	"math/rand/v2"
	"os"
	"runtime"
	"testing"
	"time"

	"skywatch/internal/fakenet"
)

// BenchmarkJPEG reports what decoding with all three hashes costs, as a multiple of decoding alone.
func BenchmarkJPEG(b *testing.B) {
	// Grain brings the file to the size of a photo.
	photo, random := fakenet.Picture(1, 2000, 1500), rand.New(rand.NewPCG(1, 2))
	for i := 0; i < len(photo.Pix); i += 4 {
		grain := random.IntN(17) - 8
		for c := range 3 {
			photo.Pix[i+c] = clamp8(int(photo.Pix[i+c]) + grain)
		}
	}
	files := map[string][]byte{"generated": fakenet.EncodeJPEG(photo, 80)}
	for _, name := range []string{"bridge-2000-baseline-420.jpg", "pen-2000-progressive-420.jpg"} {
		if data, err := os.ReadFile(sharedVectors + name); err == nil {
			files[name] = data
		}
	}
	for name, data := range files {
		b.Run(name, func(b *testing.B) {
			var decoding, hashing time.Duration
			for pool := NewPool(); b.Loop(); {
				runtime.GC() // so that neither side pays for the garbage of the other
				start := time.Now()
				if _, err := jpeg.Decode(bytes.NewReader(data)); err != nil {
					b.Fatal(err)
				}
				decoding += time.Since(start)
				runtime.GC()
				start = time.Now()
				if _, err := pool.Hash(b.Context(), data); err != nil {
					b.Fatal(err)
				}
				hashing += time.Since(start)
			}
			b.ReportMetric(hashing.Seconds()*1000/float64(b.N), "hash-ms")
			b.ReportMetric(float64(hashing)/float64(decoding), "x-decode")
			b.ReportMetric(float64(len(data)>>10), "KiB")
		})
	}
}
