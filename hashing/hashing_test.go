package hashing

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"hash/crc32"
	"image"
	"image/png"
	"io"
	"math/bits"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/semaphore"

	"skywatch/hashing/repair"
	"skywatch/internal/fakenet"
)

// sharedVectors are other people's photos, which are not part of this repository.
const sharedVectors = "../../shared/hash-vectors/"

func read(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func distance(t *testing.T, a, b string) (n int) {
	x, _ := hex.DecodeString(a)
	y, _ := hex.DecodeString(b)
	if len(x) == 0 || len(x) != len(y) {
		t.Fatalf("cannot compare %q with %q", a, b)
	}
	for i := range x {
		n += bits.OnesCount8(x[i] ^ y[i])
	}
	return n
}

func TestAgreesWithTheReferencesOnGeneratedPictures(t *testing.T) { checkAgreement(t, "testdata/") }

func TestAgreesWithTheReferencesOnPhotos(t *testing.T) {
	if _, err := os.Stat(sharedVectors); err != nil {
		t.Skip("the photos are absent")
	}
	checkAgreement(t, sharedVectors)
}

func checkAgreement(t *testing.T, dir string) {
	lines := strings.Split(strings.TrimSpace(string(read(t, dir+"expected.tsv"))), "\n")
	header := strings.Split(lines[0], "\t")
	var ahashBits, pdqBits, pdqFiles int
	for _, line := range lines[1:] {
		want := func(column string) string { return strings.Split(line, "\t")[slices.Index(header, column)] }
		got, err := NewPool().Hash(t.Context(), read(t, dir+want("file")))
		if err != nil {
			t.Fatalf("%s: %v", want("file"), err)
		}
		atMost := func(what string, n, limit int) int {
			if n > limit {
				t.Errorf("%s: %s is off by %d, over %d", want("file"), what, n, limit)
			}
			return n
		}
		atMost("phash", distance(t, got.Phash, want("phash")), 2)
		ahashBits += atMost("ahash", distance(t, got.Ahash, want("ahash")), 3)
		quality, _ := strconv.Atoi(want("pdq_quality"))
		atMost("quality", max(got.PDQQuality-quality, quality-got.PDQQuality), 5)
		if quality >= 80 {
			pdqBits, pdqFiles = pdqBits+atMost("pdq", distance(t, got.PDQ, want("pdq")), 10), pdqFiles+1
		}
	}
	ahashMean, pdqMean := float64(ahashBits)/float64(len(lines)-1), float64(pdqBits)/float64(pdqFiles)
	if t.Logf("mean bits: ahash %.2f, pdq %.2f", ahashMean, pdqMean); ahashMean > 0.5 || pdqMean > 2 {
		t.Fail()
	}
}

func encodePNG(img image.Image) []byte {
	var file bytes.Buffer
	_ = png.Encode(&file, img)
	return file.Bytes()
}

// claiming is a PNG whose header claims a size.
func claiming(width, height uint32) []byte {
	data := encodePNG(image.NewGray(image.Rect(0, 0, 1, 1)))
	binary.BigEndian.PutUint32(data[16:], width)
	binary.BigEndian.PutUint32(data[20:], height)
	binary.BigEndian.PutUint32(data[29:], crc32.ChecksumIEEE(data[12:29]))
	return data
}

func reason(err error) string {
	if refusal, ok := errors.AsType[*Error](err); ok {
		return refusal.Reason
	}
	return ""
}

func TestRefusalsHaveReasons(t *testing.T) {
	jpeg := fakenet.JPEG(1)
	heavy := read(t, "testdata/cmyk.jpg") // 48 million pixels pass, but not as progressive CMYK
	copy(heavy[max(bytes.Index(heavy, []byte{0xff, 0xc0}), 0):], "\xff\xc2\x00\x14\x08\x17\x70\x1f\x40")
	progressive := read(t, "testdata/large-progressive.jpg")
	end := len(progressive) - 2
	scan := progressive[max(bytes.LastIndex(progressive, []byte{0xff, 0xda}), 0):end]
	for name, c := range map[string]struct {
		data []byte
		want string
	}{
		"empty":      {nil, "unsupported_format"},
		"HEIC":       {[]byte("\x00\x00\x00\x1cftypheic"), "unsupported_format"},
		"empty AVIF": {[]byte("\x00\x00\x00\x1cftypavif"), "undecodable"},
		"WAV":        {[]byte("RIFF\x00\x00\x00\x00WAVE"), "unsupported_format"},
		"truncated":  {jpeg[:len(jpeg)/3], "undecodable"},
		"many scans": {slices.Concat(progressive[:end], bytes.Repeat(scan, repair.MaxScans), progressive[end:]), "undecodable"},
		"huge":       {claiming(8000, 7000), "too_many_pixels"},
		"a thread":   {claiming(1, 2_000_000), "too_many_pixels"},
		"heavy":      {heavy, "too_many_pixels"},
	} {
		if _, err := NewPool().Hash(t.Context(), c.data); reason(err) != c.want {
			t.Errorf("%s: %v, want %s", name, err, c.want)
		}
	}
}

func TestEverySmallSizeHashes(t *testing.T) {
	for width := 1; width < 40; width += 3 {
		for _, height := range []int{1, 4, 5, 8, 17, 600} {
			picture := fakenet.Picture(1, width, height)
			for _, data := range [][]byte{encodePNG(picture), fakenet.EncodeJPEG(picture, 80)} {
				hashes, err := NewPool().Hash(t.Context(), data)
				if err != nil || len(hashes.Phash+hashes.Ahash) != 32 || (hashes.PDQ == "") != (min(width, height) < pdqMinSide) {
					t.Errorf("%d by %d: %+v, %v", width, height, hashes, err)
				}
			}
		}
	}
}

func TestPoolBoundsMemoryAndSurvivesPanics(t *testing.T) {
	var decoding atomic.Int32
	large := opener(func([]byte) (*file, error) {
		return &file{width: 6000, height: 6000, bytesPerPixel: 6, read: func(context.Context, io.Reader) (*picture, error) {
			defer decoding.Add(-1)
			if decoding.Add(1) > 1 {
				t.Error("two images of over half the pool's memory are decoded at once")
			}
			time.Sleep(10 * time.Millisecond)
			panic("a decoder's bug")
		}}, nil
	})
	pool := NewPool()
	pool.cores = semaphore.NewWeighted(4)
	var workers sync.WaitGroup
	for range 4 {
		workers.Go(func() {
			if _, err := pool.hash(t.Context(), nil, large); reason(err) != "undecodable" {
				t.Errorf("error is %v", err)
			}
		})
	}
	workers.Wait()
}

func TestDeadlineIsNoVerdictOnTheImage(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	file, err := openJPEG(fakenet.JPEG(1))
	if cancel(); err == nil {
		_, err = file.decode(ctx)
	}
	if !errors.Is(err, context.Canceled) || reason(err) != "" {
		t.Errorf("error is %v", err)
	}
}

func FuzzHash(f *testing.F) {
	seed(f, "testdata/*a[ln]*")
	f.Fuzz(func(t *testing.T, data []byte) {
		_, err := NewPool().Hash(t.Context(), data)
		wantNoPanic(t, err)
	})
}

func seed(f *testing.F, pattern string) {
	files, _ := filepath.Glob(pattern)
	for _, name := range files {
		f.Add(read(f, name))
	}
}

func wantNoPanic(t *testing.T, err error) {
	if err != nil && strings.Contains(err.Error(), "panicked") {
		t.Error(err)
	}
}
