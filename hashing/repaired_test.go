package hashing

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	stdgif "image/gif"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"skywatch/hashing/repair"
	"skywatch/internal/fakenet"
	"skywatch/internal/model"
)

const (
	odd      = "testdata/odd/"
	pdqMatch = 31
)

func mustHash(t *testing.T, name string, data []byte) model.Hashes {
	t.Helper()
	hashes, err := NewPool().Hash(t.Context(), data)
	if err != nil {
		t.Fatalf("%s, %d bytes: %v", name, len(data), err)
	}
	return hashes
}

func TestOddFilesHashAsSharpShowsThem(t *testing.T) {
	for _, line := range strings.Split(strings.TrimSpace(string(read(t, odd+"expected.tsv"))), "\n")[1:] {
		var name, want string
		var size int
		if _, err := fmt.Sscan(line, &name, &size, &want); err != nil {
			t.Fatal(err)
		}
		if bits := distance(t, mustHash(t, name, read(t, odd+name)[:size]).PDQ, want); bits > pdqMatch {
			t.Errorf("%s, %d bytes: %d bits from sharp's picture", name, size, bits)
		}
	}
}

func TestRepairLeavesASoundPictureAsItIs(t *testing.T) {
	for extension, repaired := range map[string]opener{"jpg": repairJPEG, "png": repairPNG, "gif": repairGIF, "webp": repairWebP} {
		names, _ := filepath.Glob("testdata/*." + extension)
		for _, name := range names {
			if name == "testdata/cmyk.jpg" { // which is repaired to sharp's shades, and not to Pillow's
				continue
			}
			got, err := NewPool().hash(t.Context(), read(t, name), repaired)
			if want := mustHash(t, name, read(t, name)); err != nil || got.PDQ != want.PDQ || got.Phash != want.Phash {
				t.Errorf("%s: %+v, %v, want %+v", name, got, err, want)
			}
		}
	}
}

func TestAFileCutAnywhereLateHasAHash(t *testing.T) {
	names, _ := filepath.Glob(odd + "*-cut.*")
	for _, name := range append(names, "testdata/lossy.webp") {
		data := read(t, name)
		for size := len(data); size > len(data)*2/3; size -= 1 + (len(data)-size)/8 {
			mustHash(t, name, data[:size])
		}
	}
}

func TestAFileThatLacksOnlyDetailMatchesTheWholePicture(t *testing.T) {
	whole := mustHash(t, "base.png", read(t, odd+"base.png"))
	for _, name := range []string{"png-interlaced-cut.png", "jpg-prog-cut.jpg"} {
		data := read(t, odd+name)
		if bits := distance(t, mustHash(t, name, data[:len(data)*6/10]).PDQ, whole.PDQ); bits > pdqMatch {
			t.Errorf("%s: %d bits from the whole picture", name, bits)
		}
	}
}

func TestUnderHalfAPictureHasNoHash(t *testing.T) {
	for _, name := range []string{
		"odd/jpg-cut.jpg", "odd/jpg-restart-cut.jpg", "odd/png-cut.png", "odd/png-interlaced-cut.png", "odd/gif-cut.gif", "lossy.webp",
	} {
		data := read(t, "testdata/"+name)
		if _, err := NewPool().Hash(t.Context(), data[:len(data)*2/5]); reason(err) != "undecodable" || !errors.Is(err, repair.ErrTooLittle) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// overwrite changes the bytes that lie that far behind the first mark.
func overwrite(data []byte, mark string, offset int, with string) []byte {
	data = slices.Clone(data)
	copy(data[bytes.Index(data, []byte(mark))+offset:], with)
	return data
}

func TestHeadersThatSharpIgnoresHideNoPicture(t *testing.T) {
	jpeg, gif := read(t, odd+"jpg-no-eoi.jpg"), read(t, odd+"gif-unknown-extension.gif")
	var plainGIF bytes.Buffer
	if err := stdgif.Encode(&plainGIF, fakenet.Picture(1, 300, 200), nil); err != nil {
		t.Fatal(err)
	}
	for name, pair := range map[string][2][]byte{
		"a frame in a JPEG's trailer": {jpeg, slices.Concat(jpeg, []byte("\xff\xc2\xff\xf0"), bytes.Repeat([]byte{0x11}, 0xffee))},
		"a huge screen":               {gif, overwrite(gif, "GIF8", 6, "\xff\xff\xff\xff")},
		"a monitor's screen":          {plainGIF.Bytes(), overwrite(plainGIF.Bytes(), "GIF8", 6, "\x40\x06\xb0\x04")},
	} {
		if bits := distance(t, mustHash(t, name, pair[0]).PDQ, mustHash(t, name, pair[1]).PDQ); bits > pdqMatch {
			t.Errorf("%s: %d bits from the plain file", name, bits)
		}
	}
}

func TestLimitsHoldForOddFiles(t *testing.T) {
	unequal, avif := read(t, odd+"jpg-sample-2x2_1x1_1x2.jpg"), read(t, odd+"photo.avif")
	for name, c := range map[string]struct {
		data []byte
		want string
	}{
		"a huge JPEG":           {overwrite(unequal, "\xff\xc0", 5, "\x20\x00\x20\x00"), "too_many_pixels"},
		"a huge PNG":            {overwrite(read(t, odd+"base.png"), "IHDR", 4, "\x00\x00\x20\x00\x00\x00\x20\x00"), "too_many_pixels"},
		"a huge frame of a GIF": {overwrite(read(t, odd+"gif-cut.gif"), "\x21\xf9\x04", 13, "\x00\x20\x00\x20"), "too_many_pixels"},
		"a heavy AVIF":          {overwrite(avif, "ispe", 8, "\x00\x00\x14\x00\x00\x00\x14\x00"), "too_many_pixels"},
		"an AVIF of noise":      {overwrite(avif, "mdat", 4, strings.Repeat("\xff", 64)), "undecodable"},
		"arithmetic coding":     {read(t, odd+"jpg-arithmetic.jpg"), "unsupported_format"},
	} {
		if _, err := NewPool().Hash(t.Context(), c.data); reason(err) != c.want {
			t.Errorf("%s: %v, want %s", name, err, c.want)
		}
	}
}

func TestARepairTakesNoMoreMemoryThanItAsksFor(t *testing.T) {
	const side = 1200
	allocated := func() float64 {
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return float64(stats.TotalAlloc)
	}
	for name, c := range map[string]struct {
		data []byte
		open opener
	}{
		"JPEG": {fakenet.EncodeJPEG(fakenet.Picture(1, side, side), 90), repairJPEG},
		"PNG":  {encodePNG(image.NewNRGBA64(image.Rect(0, 0, side, side))), repairPNG},
	} {
		file, err := c.open(c.data[:len(c.data)*9/10])
		if err != nil {
			t.Fatal(err)
		}
		before := allocated()
		_, err = file.decode(t.Context())
		if took := (allocated() - before) / paddedPixels(side, side); err != nil || took > file.bytesPerPixel {
			t.Errorf("%s: %.1f bytes a pixel, over %.1f: %v", name, took, file.bytesPerPixel, err)
		}
	}
}

func TestDeadlineIsNoVerdictOnAnOddFile(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for name, open := range map[string]opener{"jpg-cut.jpg": repairJPEG, "png-cut.png": repairPNG, "photo.avif": openAVIF} {
		file, err := open(read(t, odd+name))
		if err == nil {
			_, err = file.decode(ctx)
		}
		if !errors.Is(err, context.Canceled) || reason(err) != "" {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// FuzzRepair calls the repairs itself, because Hash does not pass on how they failed.
func FuzzRepair(f *testing.F) {
	for _, pattern := range []string{odd + "[jw]*", odd + "gif-*cut*", odd + "png-pal*", "testdata/*.webp"} {
		seed(f, pattern)
	}
	pool := newPool(8 << 20)
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, format := range formats {
			if format.repair != nil && format.matches(data) {
				_, err := pool.hash(t.Context(), data, format.repair)
				wantNoPanic(t, err)
			}
		}
	})
}

func FuzzAVIF(f *testing.F) {
	seed(f, odd+"*.avif")
	pool := newPool(32 << 20)
	f.Fuzz(func(t *testing.T, data []byte) {
		_, err := pool.hash(t.Context(), data, openAVIF)
		wantNoPanic(t, err)
	})
}
