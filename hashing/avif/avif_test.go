package avif

import (
	"errors"
	"image"
	"os"
	"strings"
	"testing"

	library "github.com/gen2brain/avif"
)

func TestTheLibraryIsNeverInitialized(t *testing.T) {
	// Its initialization either loads the system's libavif or notes why it could not, and it registers the format.
	if _, _, err := image.DecodeConfig(strings.NewReader("\x00\x00\x00\x0cftypavif")); !errors.Is(err, image.ErrFormat) || library.Dynamic() != nil {
		t.Errorf("package noinit no longer works, so every start is slower: %v, %v", err, library.Dynamic())
	}
}

func TestTheDecoderCannotOutgrowItsArena(t *testing.T) {
	data, err := os.ReadFile("../testdata/odd/photo.avif")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := run(t.Context(), data, 1e6, make(arena, 8<<20)); err != nil {
		t.Errorf("with room: %v", err)
	}
	if _, err := run(t.Context(), data, 1e6, make(arena, 2<<20)); !errors.Is(err, errDamaged) {
		t.Errorf("without room: %v", err)
	}
}
